# A perforated tube in a packed shell, as a part. The exhaust flows along the holes.
parameters: {length: 0.25, mach: 0.1, T: 500C}
unit: m
fluid: {temperature: T}
body: [{cylinder: {from: [0, 0, 0], to: [length, 0, 0], radius: 0.06}}]
ends:
  - {name: inlet, at: [0, 0, 0], direction: [-1, 0, 0], section: {disk: {center: [0, 0], radius: 0.025}}}
  - {name: outlet, at: [length, 0, 0], direction: [1, 0, 0], section: {disk: {center: [0, 0], radius: 0.025}}}
obstacles:
  - name: holes
    tube: {from: [0, 0, 0], to: [length, 0, 0], radius: 0.025}
    wall: {perforated: {hole_diameter: 3 mm, thickness: 1 mm, porosity: 0.25, grazing_mach: mach}}
regions:
  - name: wool
    cylinder: {from: [0, 0, 0], to: [length, 0, 0], radius: 0.06}
    less: [{cylinder: {from: [0, 0, 0], to: [length, 0, 0], radius: 0.025}}]
    porous: {model: miki, flow_resistivity: 2000}
