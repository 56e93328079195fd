# A cavity between two irises in WR-90 microwave guide, seen in its H-plane.
#   waveport smatrix filter.yaml --frequency 8.2GHz:12.4GHz:211 -o filter.s2p
parameters: {a: 22.86, t: 2, gap: 9, length: 17}  # The guide's width, and the irises' thickness, opening and distance.
unit: mm
wave_speed: 299792458e3  # Light, in mm/s.
wall: dirichlet          # The electric field of the TE_n0 modes vanishes on metal.
ends:
  - {name: port1, at: [0, 0], direction: [-1, 0], width: a}
  - {name: port2, at: [length + 2*t, 0], direction: [1, 0], width: a}
body:
  - rectangle: {from: [0, -a/2], to: [length + 2*t, a/2]}
obstacles:
  - {rectangle: {from: [0, gap/2], to: [t, a]}, repeat: {count: 2, step: [length + t, 0]}}
  - {rectangle: {from: [0, -a], to: [t, -gap/2]}, repeat: {count: 2, step: [length + t, 0]}}
regions: []              # A dielectric is {SHAPE, density: PERMITTIVITY, loss_tangent: TAN_DELTA}.
