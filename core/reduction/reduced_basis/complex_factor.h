#pragma once

#include <vector>

#include "core/reduction/sparse/elimination.h"
#include "core/reduction/sparse/multivector.h"
#include "core/scattering/reduced_basis/system.h"

namespace waveport::reduction {

/// H = Σ_t f_t A_t − B z Bᵀ = L Lᵀ at one point, by the multifrontal method. H is complex and symmetric.
///
/// B z Bᵀ would join all the unknowns of a cut. So each load is an unknown of its own, in the bordered matrix
/// [A, B√z; √z Bᵀ, I], and these unknowns are eliminated last.
///
/// There is no pivoting. Where λ lies above the real axis and the laws are passive, Im H is definite, and so no pivot
/// vanishes. A small pivot costs digits, so the factors serve only as a preconditioner, beside true residuals.
class ComplexFactor {
 public:
  /// `weights` are of order 0. Fluxes past those of the operator's loads are not read.
  ComplexFactor(const fem::Operator& op, const Elimination& elimination, const projected::Weights& weights);

  /// x ← H⁻¹x, for complex columns as their real and imaginary parts in turn. Only the real columns from `first`
  /// to before `last` are changed.
  void solve(std::span<VectorBlock> x, int first, int last) const;

  /// Some columns of L. The diagonal holds its own inverse.
  struct Columns {
    std::vector<int> unknowns;  ///< Of the rows, with the columns' own first.
    Eigen::MatrixXcd values;
  };

 private:
  int size_, loads_;
  std::vector<Columns> columns_;
};

}  // namespace waveport::reduction
