# A closed domain, which has only eigenvalues.
#   waveport eigenvalues disk.yaml --re 0.1:13
body:
  - disk: {center: [0, 0], radius: 2}
