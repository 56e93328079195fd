#pragma once

#include <Eigen/SparseCore>

#include "core/discretisation/fem/operator.h"

namespace waveport::oracle {

/// A linear operator as sparse matrices, assembled in the plain way.
struct Pencil {
  explicit Pencil(const fem::Operator& op);

  Eigen::SparseMatrix<double> stiffness;  ///< The lower triangle of K.
  Eigen::SparseMatrix<double> mass;       ///< That of M, with the same pattern.
  Eigen::MatrixXd loads;

  /// The lower triangle of K − λM.
  [[nodiscard]] Eigen::SparseMatrix<double> at(double lambda) const {
    Eigen::SparseMatrix<double> shifted = stiffness;
    shifted.coeffs() -= lambda * mass.coeffs();
    return shifted;
  }
};

}  // namespace waveport::oracle
