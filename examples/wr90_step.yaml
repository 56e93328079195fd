# A step in the height of a WR-90 guide, seen from its narrow side. The width of 22.86 mm enters only through the
# potential (π/a)², which both ends have, as any body between them would.
#   waveport smatrix wr90_step.yaml --frequency 10GHz
parameters: {a: 22.86, high: 10.16, low: 5.08}
unit: mm
wave_speed: 299792458 m/s
ends:
  - {name: port1, at: [0, high/2], direction: [-1, 0], width: high, potential: (pi/a)^2}
  - {name: port2, at: [0, low/2], direction: [1, 0], width: low, potential: (pi/a)^2}
