# A Helmholtz resonator on the side of an air duct, in metres. It stops the duct near its own frequency.
#   waveport smatrix helmholtz.yaml --frequency 100:600:6
parameters: {neck: 0.02}
wave_speed: 343
body:
  - rectangle: {from: [-neck/2, 0.05], to: [neck/2, 0.08]}
  - rectangle: {from: [-0.06, 0.08], to: [0.06, 0.16]}
ends:
  - {name: inlet, at: [0, 0], direction: [-1, 0], width: 0.1}
  - {name: outlet, at: [0, 0], direction: [1, 0], width: 0.1}
