# An inductive iris in WR-90 waveguide, in millimetres. In the H-plane, E of the TE_n0 modes vanishes on the walls.
#   waveport smatrix wr90_iris.yaml --frequency 8.2e9:12.4e9:43 -o iris.s2p
parameters: {a: 22.86, window: 10}
wave_speed: 299792458e3  # mm/s, so that 10e9 is 10 GHz.
wall: dirichlet
ends:
  - {name: port1, at: [0, 0], direction: [-1, 0], width: a}
  - {name: port2, at: [0, 0], direction: [1, 0], width: a}
obstacles:
  - plate: {from: [0, window/2], to: [0, a/2]}
  - plate: {from: [0, -window/2], to: [0, -a/2]}
