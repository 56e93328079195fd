# A pipe that is open to the air, as a part.
parameters: {length: 1.2, T: 500C}
unit: m
fluid: {temperature: T}
body: [{cylinder: {from: [0, 0, 0], to: [length, 0, 0], radius: 0.025}}]
ends:
  - {name: inlet, face: [0, 0, 0]}
  - {name: mouth, face: [length, 0, 0], load: unflanged}
