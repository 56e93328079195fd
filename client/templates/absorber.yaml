# A perforated panel and a layer of foam before a rigid wall, in an impedance tube.
#   waveport power absorber.yaml --frequency 200:2000:100 --incoming tube -o absorption.csv
parameters: {hole: 0.5, depth: 50, foam: 20}
unit: mm
wave_speed: 343e3  # In mm/s.
body:
  - rectangle: {from: [0, -20], to: [depth, 20]}
ends:              # With one end, what is not reflected is absorbed.
  - {name: tube, at: [0, 0], direction: [-1, 0], width: 40}
obstacles:
  - name: panel    # A sheet of no thickness, with air on both sides.
    plate: {from: [0, -20], to: [0, 20]}
    wall: {perforated: {hole_diameter: hole, thickness: 1, porosity: 0.02}}
regions:
  - name: foam
    rectangle: {from: [depth - foam, -20], to: [depth, 20]}
    porous: {model: miki, flow_resistivity: 10000}  # In Pa s/m².
