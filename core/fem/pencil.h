#pragma once

#include <Eigen/SparseCore>

namespace waveport::fem {

/// K − λM and the loads of the cuts, so that N(λ) = Bᵀ (K − λM)⁻¹ B.
struct Pencil {
  Eigen::SparseMatrix<double> stiffness;  ///< The lower triangle of K.
  Eigen::SparseMatrix<double> mass;       ///< That of M, with the same pattern.
  Eigen::MatrixXd loads;                  ///< B[·][j] = ∫ φ ν_j, a column for each channel.
  double least_potential = 0;             ///< A guess at where the spectrum starts; at most 0.

  /// The lower triangle of K − λM.
  [[nodiscard]] Eigen::SparseMatrix<double> at(double lambda) const {
    Eigen::SparseMatrix<double> shifted = stiffness;
    shifted.coeffs() -= lambda * mass.coeffs();
    return shifted;
  }
};

}  // namespace waveport::fem
