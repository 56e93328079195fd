#pragma once

#include "core/spectral/shift_invert.h"

namespace waveport::spectral {

/// A growing orthonormal basis V, with the operator and the loads projected on it.
class Subspace {
 public:
  explicit Subspace(const ShiftInvert& op) : op_(op), basis_(op.size(), 0) {}

  /// Adds orthonormal columns that are orthogonal to the basis. Returns the operator applied to them.
  Eigen::MatrixXd append(const Eigen::MatrixXd& columns);

  /// Orthonormal directions, new to the basis, that hold each of `columns` to within `negligible`.
  [[nodiscard]] Eigen::MatrixXd new_directions(Eigen::MatrixXd columns, double negligible) const;

  struct Solution {
    Eigen::MatrixXd coordinates;  ///< In the basis: a column for each load.
    Eigen::MatrixXd response;     ///< N(λ).
  };
  /// Galerkin's solution of (I − (λ − σ) T) x = b in this space.
  [[nodiscard]] Solution solve(double lambda) const;

  /// What that solution leaves of b, at the cost of applying T to it.
  [[nodiscard]] Eigen::MatrixXd residual(double lambda) const;

  struct Diagonal {
    Eigen::VectorXd poles;    ///< Rising.
    Eigen::MatrixXd traces;   ///< A row for each pole.
    Eigen::MatrixXd vectors;  ///< If asked for: the finite-element coefficients of each, of unit mass.
  };

  [[nodiscard]] Diagonal diagonalise(bool with_vectors) const;

 private:
  void remove_known(Eigen::MatrixXd& columns) const;

  const ShiftInvert& op_;
  Eigen::MatrixXd basis_, projected_, loads_;
};

}  // namespace waveport::spectral
