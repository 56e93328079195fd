#include "core/spectral/shift_invert.h"

#include "core/common/errors.h"

namespace waveport::spectral {

ShiftInvert::ShiftInvert(const fem::Pencil& pencil, Cholesky& cholesky, double shift)
    : cholesky_(cholesky), shift_(shift) {
  int failures = 0;
  for (; !cholesky.factorise(pencil.at(shift_)); shift_ *= 3) {
    if (++failures > 20) throw SolveFailed("the stiffness matrix is not bounded below; the mesh is degenerate");
  }
  // A shift that had to be searched for may lie just under an eigenvalue, which would swamp the others.
  if (failures > 0 && !cholesky.factorise(pencil.at(shift_ *= 1.25))) throw SolveFailed("the factorisation failed");
  const std::vector<int> places = cholesky.places();
  permutation_.indices() = Eigen::Map<const Eigen::VectorXi>(places.data(), std::ssize(places));
  mass_.resize(pencil.mass.rows(), pencil.mass.cols());
  mass_.selfadjointView<Eigen::Lower>() = pencil.mass.selfadjointView<Eigen::Lower>().twistedBy(permutation_);
  loads_ = permutation_ * pencil.loads;
  cholesky.solve_lower(loads_);
}

Eigen::MatrixXd ShiftInvert::apply(Eigen::MatrixXd columns) const {
  cholesky_.solve_upper(columns);
  Eigen::MatrixXd result = Eigen::MatrixXd::Zero(columns.rows(), columns.cols());
  for (Eigen::Index k = 0; k < columns.cols(); ++k) {
    const auto in = columns.col(k);
    auto out = result.col(k);
    for (Eigen::Index column = 0; column < size(); ++column) {
      double sum = 0;  // Permuting leaves the rows unsorted, which Eigen's symmetric product cannot take.
      for (Eigen::SparseMatrix<double>::InnerIterator entry(mass_, column); entry; ++entry) {
        sum += entry.value() * in[entry.index()];
        if (entry.index() != column) out[entry.index()] += entry.value() * in[column];
      }
      out[column] += sum;
    }
  }
  cholesky_.solve_lower(result);
  return result;
}

Eigen::MatrixXd ShiftInvert::coefficients(Eigen::MatrixXd columns) const {
  cholesky_.solve_upper(columns);
  return permutation_.transpose() * columns;
}

}  // namespace waveport::spectral
