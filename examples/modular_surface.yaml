# Half of the modular surface. Its resonances are at λ = s(1 − s), where 2s is a zero of Riemann's ζ.
#   waveport resonances modular_surface.yaml --re 10:200 --im 0:10 --sheet 1
geometry: hyperbolic
body:
  - rectangle: {from: [0, 0.5], to: [0.5, 1.5]}
    less: [{disk: {center: [0, 0], radius: 1}}]
ends: [{name: cusp, at: [0.25, 1.5], direction: [0, 1], width: 0.5}]
