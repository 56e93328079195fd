#pragma once

#include "core/common/errors.h"
#include "core/reduction/sparse/factored.h"

namespace waveport::reduction {

/// The operator T = (K − σM)⁻¹M about a real centre σ. It is symmetric in the inner product xᵀMy, its eigenvalues are
/// θ = 1/(E_m − σ), and with X = (K − σM)⁻¹B and z = λ − σ the R-matrix is
///
///     N(λ) = N(σ) + z Xᵀ M (I − zT)⁻¹ X.
///
/// The eigenvalues nearest σ are the extreme ones of T, which a Krylov space finds first. The huge ones of a graded
/// mesh lie harmlessly near 0.
class ShiftInvert : public Factored {
 public:
  ShiftInvert(const fem::Operator& op, const Elimination& elimination, double shift, int threads = 1)
      : Factored(op, elimination, op.real_factors(shift), threads), shift_(shift) {
    require(op.is_linear(), "an operator that is reduced to poles is linear in λ");
  }

  [[nodiscard]] double shift() const { return shift_; }

  using Factored::solve;
  /// M x.
  [[nodiscard]] MultiVector mass(MultiVectorView x) const { return product(fem::Operator::kMass, x); }
  /// The solve and the product with M for a single vector, as a batch of one column.
  void solve(Batch& x) const { factor().solve(std::array{&x}); }
  [[nodiscard]] Batch mass(const Batch& x) const {
    Batch result(size(), 1);
    add_term(op(), fem::Operator::kMass, std::array{&x}, std::array{&result});
    return result;
  }
  /// X f, for columns f of fluxes through the cuts.
  [[nodiscard]] MultiVector solve_loads(const dense::MatrixView& fluxes) const {
    MultiVector sides = loads(fluxes);
    solve(sides);
    return sides;
  }

 private:
  double shift_;
};

}  // namespace waveport::reduction
