# A micro-perforated panel before a rigid wall, in an impedance tube, in millimetres.
#   waveport smatrix microperforate.yaml --frequency 400,650,1000
parameters: {hole: 0.4, depth: 50}
unit: mm
wave_speed: 343e3
body:
  - rectangle: {from: [0, -20], to: [depth, 20]}
ends:
  - {name: tube, at: [0, 0], direction: [-1, 0], width: 40}
obstacles:
  - plate: {from: [0, -20], to: [0, 20]}
    wall: {perforated: {hole_diameter: hole, thickness: 1, porosity: 0.01}}
