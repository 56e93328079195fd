# A round expansion chamber, as a part. Its gas has the temperature T.
parameters: {length: 0.3, radius: 0.075, T: 20C}
unit: m
fluid: {temperature: T}
body: [{cylinder: {from: [0, 0, 0], to: [length, 0, 0], radius: radius}}]
ends:
  - {name: inlet, at: [0, 0, 0], direction: [-1, 0, 0], section: {disk: {center: [0, 0], radius: 0.025}}}
  - {name: outlet, at: [length, 0, 0], direction: [1, 0, 0], section: {disk: {center: [0, 0], radius: 0.025}}}
