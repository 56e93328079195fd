# A quantum wire with a gate: −∇²ψ + Vψ = λψ, where λ = 2mE/ħ², and V is scaled alike.
#   waveport power wire.yaml --lambda 12 --vary gate=0:14:8
parameters: {gate: 4, width: 2}
wall: dirichlet  # Hard walls.
ends:            # The leads. One may have a constant `potential` of its own.
  - {name: source, at: [0, 0], direction: [-1, 0], width: width}
  - {name: drain, at: [0, 0], direction: [1, 0], width: width}
regions:         # V is 0 outside them, so make each long enough for it to have died away.
  - rectangle: {from: [-4, -width/2], to: [4, width/2]}
    potential: gate * exp(-x^2)
