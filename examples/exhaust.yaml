# A hot exhaust: a chamber, a packed resonator and an open tailpipe. The gas cools along it.
#   waveport power exhaust.yaml --frequency 125:1000 --incoming inlet --bands octave --tolerance 0.1dB
parameters: {gap: 0.3}
parts:
  - {name: chamber, file: parts/chamber.yaml, set: {T: 500C}}
  - {name: resonator, file: parts/resonator.yaml, set: {T: 420C}}
  - {name: tail, file: parts/tailpipe.yaml, set: {length: 0.35, T: 350C}}
joins:
  - {ends: [chamber.outlet, resonator.inlet], length: gap}
  - {ends: [resonator.outlet, tail.inlet]}
ends: [{name: inlet, part: chamber.inlet}, {name: air, part: tail.mouth}]
