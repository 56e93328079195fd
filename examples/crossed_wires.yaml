# Two quantum wires that cross: one bound state, and one that symmetry keeps within the continuum.
#   waveport eigenvalues crossed_wires.yaml --re 0:39
wall: dirichlet
ends:
  - {name: east, at: [0, 0], direction: [1, 0], width: 1}
  - {name: north, at: [0, 0], direction: [0, 1], width: 1}
  - {name: west, at: [0, 0], direction: [-1, 0], width: 1}
  - {name: south, at: [0, 0], direction: [0, -1], width: 1}
