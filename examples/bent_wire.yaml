# A quantum wire that turns through a right angle. The corner binds one state below the threshold pi^2.
#   waveport eigenvalues bent_wire.yaml --re 0:9.8
wall: dirichlet
ends:
  - {name: east, at: [0, 0.5], direction: [1, 0], width: 1}
  - {name: north, at: [0.5, 0], direction: [0, 1], width: 1}
