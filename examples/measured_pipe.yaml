# A narrow pipe, closed at one end and open to a wide space at the other, in millimetres. Its resonances are the peaks
# of its input impedance. docs/materials.md sets them beside a measurement.
#   waveport resonances measured_pipe.yaml --frequency 100:1900 --min-q 4
unit: mm
wave_speed: 343.4e3  # At 20 °C.
body:
  - cylinder: {from: [0, 0, 0], to: [436, 0, 0], radius: 1.95}
ends:
  - {name: room, at: [436, 0, 0], direction: [1, 0, 0], section: {disk: {center: [0, 0], radius: 20}}}
boundaries:
  - cylinder: {from: [-1, 0, 0], to: [436, 0, 0], radius: 1.95}
    wall: thermoviscous
