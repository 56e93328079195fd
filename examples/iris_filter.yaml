# Five cavities between six irises in WR-90 guide, seen in its H-plane. It is symmetric about its middle.
#   waveport smatrix iris_filter.yaml --frequency 9GHz:11GHz:201 --tolerance 1e-5 -o filter.s2p
parameters:
  gap1: 12.6
  gap2: 8.9
  gap3: 8.1
  length1: 15.3
  length2: 17.2
  length3: 17.5
  a: 22.86  # The guide's width.
  t: 2      # The irises' thickness.
  x3: length3/2 + t/2  # From the middle to each iris.
  x2: x3 + length2 + t
  x1: x2 + length1 + t
unit: mm
wave_speed: 299792458e3
wall: dirichlet
ends:
  - {name: port1, at: [0, 0], direction: [-1, 0], width: a}
  - {name: port2, at: [0, 0], direction: [1, 0], width: a}
obstacles:  # Each is a wall across the guide, less its opening, and a copy of that on the other side.
  - rectangle: {from: [-x1 - t/2, -a], to: [-x1 + t/2, a]}
    less: [{rectangle: {from: [-x1 - t, -gap1/2], to: [0, gap1/2]}}]
    repeat: {count: 2, step: [2*x1, 0]}
  - rectangle: {from: [-x2 - t/2, -a], to: [-x2 + t/2, a]}
    less: [{rectangle: {from: [-x2 - t, -gap2/2], to: [0, gap2/2]}}]
    repeat: {count: 2, step: [2*x2, 0]}
  - rectangle: {from: [-x3 - t/2, -a], to: [-x3 + t/2, a]}
    less: [{rectangle: {from: [-x3 - t, -gap3/2], to: [0, gap3/2]}}]
    repeat: {count: 2, step: [2*x3, 0]}
