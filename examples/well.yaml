# A smooth potential well in a quantum wire, deep enough for a negative eigenvalue.
#   waveport eigenvalues well.yaml --re -40:2
parameters: {depth: 40}
wall: dirichlet
ends:
  - {name: left, at: [0, 0], direction: [-1, 0], width: 2}
  - {name: right, at: [0, 0], direction: [1, 0], width: 2}
regions:
  - disk: {center: [0, 0.1], radius: 0.7}
    potential: -depth * (1 - (x^2 + (y - 0.1)^2) / 0.7^2)^2
