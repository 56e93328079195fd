# A pipe with three open tone holes, which radiate together with its far end. The dips of the input impedance are its notes.
#   waveport power woodwind.yaml --frequency 100:1500:200 --incoming mouth --tolerance 1e-2 --plot impedance.png
unit: mm
wave_speed: 343 m/s
body:
  - cylinder: {from: [0, 0, 0], to: [330, 0, 0], radius: 8}
  - cylinder: {from: [220, 0, 0], to: [220, 12, 0], radius: 4}
    repeat: {count: 3, step: [30, 0, 0]}
ends:
  - {name: mouth, face: [0, 0, 0]}
  - {name: air, space: whole, opens: [[330, 0, 0], [220, 12, 0], [250, 12, 0], [280, 12, 0]]}
probes: [{name: ear, at: [1000, 1000, 0]}]
