# A room with rigid walls, in metres. Its lowest mode above 0 is half a wavelength along its 5 m, at 34.3 Hz.
#   waveport eigenvalues room.yaml --frequency 20Hz:60Hz
wave_speed: 343
body:
  - box: {from: [0, 0, 0], to: [4, 5, 3]}
