# A plane duct with a side branch, for sound.
#   waveport power duct.yaml --frequency 50:2000:400 --incoming inlet --plot loss.png
#   waveport resonances duct.yaml --frequency 100:2000
parameters: {depth: 0.2}  # Any number may be an expression in these. --set depth=0.3 replaces one.
unit: m                   # Of every length.
wave_speed: 343           # In that unit per second. It allows --frequency.
wall: neumann             # Rigid. Others: dirichlet, thermoviscous, {impedance: {resistance: 2}}.
body:                     # The air, as a union of shapes: rectangle, disk, ellipse, polygon, spline, curve.
  - rectangle: {from: [-0.02, 0], to: [0.02, 0.025 + depth]}
ends:                     # Each runs for ever from `at`, along `direction`. Phases are taken at `at`.
  - {name: inlet, at: [0, 0], direction: [-1, 0], width: 0.05}
  - {name: outlet, at: [0, 0], direction: [1, 0], width: 0.05}
obstacles: []             # Shapes that are taken out, such as {disk: {center: [0.1, 0], radius: 0.01}}.
