#pragma once

#include "core/spectral/cholesky.h"
#include "core/spectral/pencil.h"

namespace waveport::spectral {

/// With K − σM = L Lᵀ for a σ below the spectrum, the symmetric operator T = L⁻¹ M L⁻ᵀ. Its eigenvalues are
/// 1/(E_m − σ), and N(λ) = bᵀ (I − (λ − σ) T)⁻¹ b with b = L⁻¹B.
///
/// Working here keeps inner products Euclidean, and keeps the huge eigenvalues of a graded mesh, which would spoil
/// the low ones in a projection of K, harmlessly near 0.
class ShiftInvert {
 public:
  /// Lowers the shift from `shift` until the factorisation succeeds. `cholesky` must outlive it.
  ShiftInvert(const Pencil& pencil, Cholesky& cholesky, double shift, int threads = 1);

  [[nodiscard]] Eigen::Index size() const { return permutation_.size(); }
  /// Each takes its own batches of columns.
  [[nodiscard]] int threads() const { return static_cast<int>(workspaces_.size()); }
  [[nodiscard]] double shift() const { return shift_; }
  [[nodiscard]] const Eigen::MatrixXd& loads() const { return loads_; }

  [[nodiscard]] Eigen::MatrixXd apply(Eigen::MatrixXd columns) const;
  /// The finite-element coefficients of vectors of this space.
  [[nodiscard]] Eigen::MatrixXd coefficients(Eigen::MatrixXd columns) const;

 private:
  struct Workspace {
    Batch batch, product;
  };

  /// Applies `work` to the columns in batches, in place.
  void in_batches(Eigen::MatrixXd& columns, const std::function<void(Workspace&)>& work) const;

  double shift_;
  SymmetricPanels mass_;
  std::vector<Panel> factor_;
  Eigen::PermutationMatrix<Eigen::Dynamic> permutation_;
  Eigen::MatrixXd loads_;
  mutable std::vector<Workspace> workspaces_;
};

}  // namespace waveport::spectral
