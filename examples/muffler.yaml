# An expansion chamber between two pipes, in metres. docs/solids.md sets it beside the plane-wave formula.
#   waveport smatrix muffler.yaml --frequency 286,572,858,1500,2000,2500
wave_speed: 343
body:
  - cylinder: {from: [0, 0, 0], to: [0.3, 0, 0], radius: 0.075}
ends:
  - {name: inlet, at: [0, 0, 0], direction: [-1, 0, 0], section: {disk: {center: [0, 0], radius: 0.025}}}
  - {name: outlet, at: [0.3, 0, 0], direction: [1, 0, 0], section: {disk: {center: [0, 0], radius: 0.025}}}
