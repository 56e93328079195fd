# A loudspeaker horn in a wall, with a microphone before it.
#   waveport probe horn.yaml --frequency 200:8000:200:log --plot response.png
#   waveport pattern horn.yaml --frequency 500,2000,8000 --angles -90:90:181 --plot polar.png
parameters: {length: 0.15, mouth: 0.1}
unit: m
wave_speed: 343
body:                     # The air behind the wall.
  - cone: {from: [-length, 0, 0], to: [0, 0, 0], radii: [0.0127, mouth]}
ends:                     # All before the wall through `at`. The wall is open where the body meets it.
  - {name: room, space: half, at: [0, 0, 0], direction: [1, 0, 0]}
sources:                  # A flat face that moves, in m/s. A point source has `at`, and its velocity is in m³/s.
  - {name: driver, face: [-length, 0, 0], velocity: 0.01}
probes: [{name: mic, at: [1, 0, 0]}]
