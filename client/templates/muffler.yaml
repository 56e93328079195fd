# A round chamber between two pipes, with a porous lining, in 3-D.
#   waveport power muffler.yaml --frequency 100:2000 --incoming inlet --bands third
parameters: {length: 0.3, radius: 0.075, pipe: 0.025, lining: 0.02}
unit: m
wave_speed: 343
body:     # The air: cylinder, cone, box, ball, prism, pipe, revolution. A body of revolution is solved in seconds.
  - cylinder: {from: [0, 0, 0], to: [length, 0, 0], radius: radius}
ends:     # A section is a plane shape across the end.
  - {name: inlet, at: [0, 0, 0], direction: [-1, 0, 0], section: {disk: {center: [0, 0], radius: pipe}}}
  - {name: outlet, at: [length, 0, 0], direction: [1, 0, 0], section: {disk: {center: [0, 0], radius: pipe}}}
regions:  # Materials. Delete this list for an empty chamber.
  - name: wool
    cylinder: {from: [0, 0, 0], to: [length, 0, 0], radius: radius}
    less: [{cylinder: {from: [0, 0, 0], to: [length, 0, 0], radius: radius - lining}}]
    porous: {model: miki, flow_resistivity: 8000}  # In Pa s/m². Others: delany_bazley, jca.
