#include "core/reduction/pade/shift_invert.h"

#include "core/common/invariant.h"
#include "core/reduction/sparse/panels.h"

namespace waveport::reduction {

ShiftInvert::ShiftInvert(const fem::Operator& op, const Elimination& elimination, double shift, int threads)
    : Factored(op, elimination, op.real_factors(shift), threads), shift_(shift) {
  require(op.is_linear(), "an operator that is reduced to poles is linear in λ");
}

Batch ShiftInvert::mass(const Batch& x) const {
  Batch result(size(), 1);
  add_term(op(), fem::Operator::kMass, std::array{&x}, std::array{&result});
  return result;
}

MultiVector ShiftInvert::solve_loads(const dense::MatrixView& fluxes) const {
  MultiVector sides = loads(fluxes);
  solve(sides);
  return sides;
}

}  // namespace waveport::reduction
