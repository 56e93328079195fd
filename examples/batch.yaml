# The narrow resonance of obstacle.yaml over a grid of its parameters.
#   waveport batch batch.yaml -o resonances.csv
queries:
  - resonances obstacle.yaml --re 0.5:2.4 --im 0:0.1
grid:
  R: [0.3, 0.5]
  delta: "0.1:0.2:2"
