# A sound-hard disk of radius R in a channel of width 2, set delta off the centre line.
#   waveport resonances obstacle.yaml --re 0.5:2.4 --im 0:0.1
parameters: {R: 0.3, delta: 0.1}
ends:
  - {name: left, at: [0, 0], direction: [-1, 0], width: 2}
  - {name: right, at: [0, 0], direction: [1, 0], width: 2}
obstacles:
  - disk: {center: [0, delta], radius: R}
