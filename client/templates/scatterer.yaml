# A rigid rod beside a soft one in the open plane.
#   waveport pattern scatterer.yaml --k 1,5 --incoming air@180 --plot polar.png
#   waveport field scatterer.yaml --k 5 --incoming air@180 --plot field.png
parameters: {gap: 0.5}
obstacles:
  - disk: {center: [0, 1 + gap / 2], radius: 1}
  - {disk: {center: [0, -0.5 - gap / 2], radius: 0.5}, wall: dirichlet}
ends: [{name: air, space: whole}]  # A plane wave comes from it as air@ANGLE, in degrees from +x.
probes: [{name: behind, at: [3, 0]}]
