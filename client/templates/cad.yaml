# A solid from a STEP file.
#   waveport show cad.yaml --plot cad.png
unit: m                       # The file's own unit is converted to this.
wave_speed: 343
body:
  - cad: {file: part.step}    # The air, not the metal. The path is relative to this file.
# - cad: {file: part.step, fluid_at: [0.1, 0, 0]}    # Or the metal, with a point of the air inside it.
ends: []                      # `show` lists the flat faces. Then give a point of each face that an end continues:
# ends: [{name: inlet, face: [0, 0, 0]}, {name: outlet, face: [0.3, 0, 0]}]
