# A round cavity that leaks through one end. The reference plane is where the end's walls meet the circle.
#   waveport delay cavity.yaml --lambda 0
parameters: {w: 1}
body:
  - disk: {center: [0, 0], radius: 2}
ends:
  - {name: mouth, at: ["sqrt(4 - w^2/4)", 0], direction: [1, 0], width: w}
