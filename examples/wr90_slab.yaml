# 20 mm of lossy dielectric in WR-90 waveguide, in millimetres. The density is the relative permittivity.
#   waveport smatrix wr90_slab.yaml --frequency 8.2GHz:12.4GHz:43 -o slab.s2p
parameters: {permittivity: 2.2, tan_delta: 0.02}
wave_speed: 299792458e3
wall: dirichlet
body:
  - rectangle: {from: [0, -11.43], to: [20, 11.43]}
ends:
  - {name: port1, at: [0, 0], direction: [-1, 0], width: 22.86}
  - {name: port2, at: [20, 0], direction: [1, 0], width: 22.86}
regions:
  - {rectangle: {from: [0, -11.43], to: [20, 11.43]}, density: permittivity, loss_tangent: tan_delta}
