# A narrow pipe, closed at one end, in millimetres. Its resonances are the peaks of its input impedance, and
# docs/materials.md sets them beside a measurement. The other end opens into a wide duct, which stands in for the room.
# That leaves the peaks nearly in place but widens them: at the first, the duct has 450 times a room's resistance.
#   waveport resonances measured_pipe.yaml --frequency 160:1900 --min-q 4
unit: mm
wave_speed: 343.4e3  # At 20 °C.
body:
  - cylinder: {from: [0, 0, 0], to: [436, 0, 0], radius: 1.95}
ends:
  - {name: room, at: [436, 0, 0], direction: [1, 0, 0], section: {disk: {center: [0, 0], radius: 20}}}
boundaries:
  - cylinder: {from: [-1, 0, 0], to: [436, 0, 0], radius: 1.95}
    wall: thermoviscous
