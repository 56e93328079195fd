# A vented loudspeaker box in a wall. Both sides of the cone move, and the port is tuned to about 40 Hz.
#   waveport probe vented_box.yaml --frequency 20:300:100:log --tolerance 1e-2 --plot response.png
parameters: {port: 0.12}
unit: m
wave_speed: 343
body:
  - box: {from: [-0.32, -0.15, -0.25], to: [-0.02, 0.15, 0.25]}
  - cylinder: {from: [-0.03, 0, -0.15], to: [0, 0, -0.15], radius: 0.035}
obstacles: [{tube: {from: [-port, 0, -0.15], to: [-0.02, 0, -0.15], radius: 0.035}}]
ends: [{name: room, space: half, at: [0, 0, 0], direction: [1, 0, 0]}]
sources:
  - {name: front, cylinder: {from: [-0.01, 0, 0.08], to: [0.01, 0, 0.08], radius: 0.08}, velocity: 5/f}
  - {name: back, cylinder: {from: [-0.03, 0, 0.08], to: [-0.015, 0, 0.08], radius: 0.08}, velocity: -5/f}
probes: [{name: mic, at: [2, 0, 0]}]
