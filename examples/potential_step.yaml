# A quantum wire whose right lead is at a higher potential. With k² = λ − π² and q² = k² − V, |r| = (k − q)/(k + q).
#   waveport smatrix potential_step.yaml --lambda 12,16,30
parameters: {V: 5}
wall: dirichlet
ends:
  - {name: source, at: [0, 0], direction: [-1, 0], width: 1}
  - {name: drain, at: [0, 0], direction: [1, 0], width: 1, potential: V}
