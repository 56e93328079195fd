# Mineral wool around a perforated tube, in metres. Each lossy part reports the power that it takes.
#   waveport smatrix packed_silencer.yaml --frequency 125,500,2000
parameters: {resistivity: 5000}  # Pa s/m².
unit: m
wave_speed: 343
body:
  - cylinder: {from: [0, 0, 0], to: [0.3, 0, 0], radius: 0.08}
ends:
  - {name: inlet, at: [0, 0, 0], direction: [-1, 0, 0], section: {disk: {center: [0, 0], radius: 0.025}}}
  - {name: outlet, at: [0.3, 0, 0], direction: [1, 0, 0], section: {disk: {center: [0, 0], radius: 0.025}}}
obstacles:
  - name: perforate
    tube: {from: [0, 0, 0], to: [0.3, 0, 0], radius: 0.025}
    wall: {perforated: {hole_diameter: 0.003, thickness: 0.001, porosity: 0.25}}
regions:
  - name: wool
    cylinder: {from: [0, 0, 0], to: [0.3, 0, 0], radius: 0.08}
    less: [{cylinder: {from: [0, 0, 0], to: [0.3, 0, 0], radius: 0.025}}]
    porous: {model: miki, flow_resistivity: resistivity}
