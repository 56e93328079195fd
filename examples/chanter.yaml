# A conical wind instrument with all its holes closed. The reed is rigid, and the foot is open.
#   waveport resonances chanter.yaml --frequency 200:1500 --tolerance 1e-3
unit: mm
fluid: {temperature: 25C}
wall: thermoviscous
body: [{bore: {points: {file: chanter.csv}}}]
ends:
  - {name: reed, face: [0, 0, 0], load: rigid}
  - {name: foot, face: [380, 0, 0], load: unflanged}
