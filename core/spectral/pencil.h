#pragma once

#include <Eigen/SparseCore>

#include "core/fem/operator.h"

namespace waveport::spectral {

/// A linear operator as sparse matrices, for the libraries that need it so.
struct Pencil {
  explicit Pencil(const fem::Operator& op);

  Eigen::SparseMatrix<double> stiffness;  ///< The lower triangle of K.
  Eigen::SparseMatrix<double> mass;       ///< That of M, with the same pattern.
  Eigen::MatrixXd loads;
  double least_potential = 0;

  /// The lower triangle of K − λM.
  [[nodiscard]] Eigen::SparseMatrix<double> at(double lambda) const {
    Eigen::SparseMatrix<double> shifted = stiffness;
    shifted.coeffs() -= lambda * mass.coeffs();
    return shifted;
  }
};

}  // namespace waveport::spectral
