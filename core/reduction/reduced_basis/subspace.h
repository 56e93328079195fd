#pragma once

#include <Eigen/Core>
#include <vector>

#include "core/reduction/sparse/factored.h"
#include "core/scattering/reduced_basis/system.h"

namespace waveport::reduction {

/// A real basis V that grows, with the operator's terms and loads projected on it. It is orthonormal in an energy
/// D = Σ_t d_t A_t.
class Subspace {
 public:
  /// `seeds` are further loads, which follow the operator's own. `op` must outlive it.
  Subspace(const Multiplier& op, Eigen::VectorXd energy, MultiVector seeds, int threads);

  [[nodiscard]] int size() const { return system_.size(); }
  [[nodiscard]] const projected::System& system() const { return system_; }

  /// B f − Σ_t A_t V y F_t, with complex columns as their real and imaginary parts in turn. F_t is diagonal, with row t
  /// of `factors`.
  [[nodiscard]] MultiVector residuals(const Eigen::MatrixXcd& fluxes, const Eigen::MatrixXcd& y,
                                      const Eigen::MatrixXcd& factors) const;
  /// Takes their part in the basis out of some columns, and returns xᵀD x of what is left.
  [[nodiscard]] Eigen::MatrixXd deflate(MultiVector& x) const;
  /// Adds orthonormal columns that are orthogonal to the basis.
  void add(MultiVector x);
  /// V ← V q, for orthonormal columns q.
  void restrict_to(const Eigen::MatrixXd& q);

  [[nodiscard]] MultiVector release() { return std::move(basis_); }

 private:
  const Multiplier& op_;
  Eigen::VectorXd energy_;
  MultiVector seeds_, basis_;
  int threads_;
  projected::System system_;
  Eigen::MatrixXd drift_;  ///< VᵀD V − I.
};

/// The real and the imaginary part of each column in turn.
[[nodiscard]] Eigen::MatrixXd side_by_side(const Eigen::MatrixXcd& columns);

/// The solutions at the training points, for a proper orthogonal decomposition (POD). Each is given by its coordinates
/// in the growing basis, as a real and an imaginary column, scaled so that an error of norm 1 is allowed.
class Snapshots {
 public:
  /// Returns whether any new solution was further than 1 from the span of the earlier ones.
  bool add(const Eigen::MatrixXd& solutions);
  /// The fewest orthonormal columns of so many rows that hold every solution to within `allowed`: the POD modes.
  [[nodiscard]] Eigen::MatrixXd principal_axes(int rows, double allowed = 1) const;
  /// Follows the basis when it is restricted to the columns of q.
  void restrict_to(const Eigen::MatrixXd& q);

 private:
  Eigen::MatrixXd columns_;
  Eigen::MatrixXd span_;  ///< Orthonormal.
};

}  // namespace waveport::reduction
