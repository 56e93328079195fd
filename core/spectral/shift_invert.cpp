#include "core/spectral/shift_invert.h"

#include "core/common/invariant.h"
#include "core/spectral/panels.h"

namespace waveport::spectral {

ShiftInvert::ShiftInvert(const fem::Operator& op, const Elimination& elimination, double shift, int threads)
    : Factored(op, elimination, op.real_factors(shift), threads), shift_(shift) {
  require(op.is_linear(), "an operator that is reduced to poles is linear in λ");
}

Batch ShiftInvert::mass(const Batch& x) const {
  Batch result(size(), 1);
  add_term(op(), fem::Operator::kMass, std::array{&x}, std::array{&result});
  return result;
}

Tall ShiftInvert::solve_loads(const dense::MatrixView& fluxes) const {
  Tall sides = loads(fluxes);
  solve(sides);
  return sides;
}

}  // namespace waveport::spectral
