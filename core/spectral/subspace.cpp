#include "core/spectral/subspace.h"

#include <lapacke.h>

#include "core/common/errors.h"
#include "core/dense/blas.h"

namespace waveport::spectral {
namespace {

/// Gram–Schmidt that takes the largest remaining column next, and stops at the negligible ones.
Eigen::MatrixXd orthonormalised(Eigen::MatrixXd columns, double negligible) {
  Eigen::VectorXd lengths = columns.colwise().squaredNorm();
  Eigen::Index kept = 0;
  for (; kept < columns.cols(); ++kept) {
    auto rest = columns.rightCols(columns.cols() - kept);
    Eigen::Index largest = 0;
    if (!(lengths.tail(rest.cols()).maxCoeff(&largest) > negligible * negligible)) break;
    rest.col(0).swap(rest.col(largest));
    std::swap(lengths[kept], lengths[kept + largest]);
    rest.col(0).normalize();
    for (Eigen::Index i = 1; i < rest.cols(); ++i) {
      const double share = rest.col(0).dot(rest.col(i));
      if (std::abs(share) > 1e-15 * std::sqrt(lengths[kept + i])) rest.col(i) -= share * rest.col(0);
      const double left = lengths[kept + i] - share * share;
      lengths[kept + i] = left > 0.01 * lengths[kept + i] ? left : rest.col(i).squaredNorm();
    }
  }
  return columns.leftCols(kept);
}

}  // namespace

void Subspace::remove_known(Eigen::MatrixXd& columns) const {
  dense::add_product(columns, -1, basis_, dense::inner_products(basis_, columns));
}

Eigen::MatrixXd Subspace::new_directions(Eigen::MatrixXd columns, double negligible) const {
  remove_known(columns);
  columns = orthonormalised(std::move(columns), negligible);
  remove_known(columns);  // Twice is enough: a column that loses half its length again was only rounding.
  return orthonormalised(std::move(columns), 0.5);
}

Eigen::MatrixXd Subspace::append(const Eigen::MatrixXd& columns) {
  const Eigen::Index added = columns.cols();
  const Eigen::Index size = basis_.cols() + added;
  Eigen::MatrixXd images = op_.apply(columns);
  basis_.conservativeResize(Eigen::NoChange, size);
  basis_.rightCols(added) = columns;
  const Eigen::MatrixXd products = dense::inner_products(basis_, images);
  projected_.conservativeResize(size, size);
  projected_.rightCols(added) = products;
  projected_.bottomRows(added) = products.transpose();
  loads_.conservativeResize(size, op_.loads().cols());
  loads_.bottomRows(added) = dense::inner_products(columns, op_.loads());
  return images;
}

Subspace::Solution Subspace::solve(double lambda) const {
  const int size = static_cast<int>(projected_.rows());
  Eigen::MatrixXd system = Eigen::MatrixXd::Identity(size, size) - (lambda - op_.shift()) * projected_;
  Eigen::MatrixXd solution = loads_;
  std::vector<int> pivots(size);
  LAPACKE_dgesv(LAPACK_COL_MAJOR, size, static_cast<int>(solution.cols()), system.data(), size, pivots.data(),
                solution.data(), size);
  return {solution, dense::inner_products(loads_, solution)};
}

Eigen::MatrixXd Subspace::residual(double lambda) const {
  const Eigen::MatrixXd solution = dense::product(basis_, solve(lambda).coordinates);
  return op_.loads() - solution + (lambda - op_.shift()) * op_.apply(solution);
}

Subspace::Diagonal Subspace::diagonalise(bool with_vectors) const {
  const int size = static_cast<int>(projected_.rows());
  Eigen::MatrixXd rotation = -projected_;  // So that the lowest poles come first.
  Eigen::VectorXd values(size);
  if (LAPACKE_dsyevd(LAPACK_COL_MAJOR, 'V', 'L', size, rotation.data(), size, values.data()) != 0) {
    throw SolveFailed("the projected eigenproblem did not converge");
  }
  // A term is b²/(1 − (λ − σ)θ), so a θ that rounding has taken to zero may be any tiny number.
  const Eigen::VectorXd inverses = (-values).cwiseMax(-1e-17 * values[0]).cwiseInverse();
  rotation *= inverses.cwiseSqrt().asDiagonal();
  return {inverses.array() + op_.shift(), dense::inner_products(rotation, loads_),
          op_.coefficients(dense::product(basis_, rotation.leftCols(with_vectors ? size : 0)))};
}

}  // namespace waveport::spectral
