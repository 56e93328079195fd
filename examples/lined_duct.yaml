# One wall of a duct is lined over a length of 1.5. Its reactance is that of a mass on a spring.
#   waveport smatrix lined_duct.yaml --k 0.2:6:200 -o lined.csv --plot lined.png
parameters: {resistance: 1.2}
body:
  - rectangle: {from: [0, -0.5], to: [1.5, 0.5]}
ends:
  - {name: left, at: [0, 0], direction: [-1, 0], width: 1}
  - {name: right, at: [1.5, 0], direction: [1, 0], width: 1}
boundaries:
  - rectangle: {from: [0, 0.3], to: [1.5, 1]}
    wall: {impedance: {resistance: resistance, reactance: 0.3*k - 2/k}}
