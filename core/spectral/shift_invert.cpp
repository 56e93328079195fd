#include "core/spectral/shift_invert.h"

#include "core/common/errors.h"

namespace waveport::spectral {
namespace {

/// Applies `work` to the columns in batches, in place.
void in_batches(Eigen::MatrixXd& columns, Batch& batch, const std::function<void()>& work) {
  for (Eigen::Index first = 0; first < columns.cols();) {
    const Eigen::Index left = columns.cols() - first;
    const Eigen::Index width = left < 3 ? 1 : std::min<Eigen::Index>(left, kBatch);
    batch.setZero(columns.rows(), width == 1 ? 1 : kBatch);
    for (Eigen::Index row = 0; row < columns.rows(); ++row) {
      for (Eigen::Index k = 0; k < width; ++k) batch(row, k) = columns(row, first + k);
    }
    work();
    for (Eigen::Index row = 0; row < columns.rows(); ++row) {
      for (Eigen::Index k = 0; k < width; ++k) columns(row, first + k) = batch(row, k);
    }
    first += width;
  }
}

}  // namespace

ShiftInvert::ShiftInvert(const fem::Pencil& pencil, Cholesky& cholesky, double shift)
    : shift_(shift), mass_(pencil.mass, cholesky.places()) {
  int failures = 0;
  for (; !cholesky.factorise(pencil.at(shift_)); shift_ *= 3) {
    if (++failures > 20) throw SolveFailed("the stiffness matrix is not bounded below; the mesh is degenerate");
  }
  // A shift that had to be searched for may lie just under an eigenvalue, which would swamp the others.
  if (failures > 0) shift_ *= 1.25;
  if (failures > 0 && !cholesky.factorise(pencil.at(shift_))) throw SolveFailed("the factorisation failed");
  factor_ = cholesky.factor();
  const std::vector<int> places = cholesky.places();
  permutation_.indices() = Eigen::Map<const Eigen::VectorXi>(places.data(), std::ssize(places));
  loads_ = permutation_ * pencil.loads;
  in_batches(loads_, batch_, [&] { solve_lower(factor_, batch_); });
}

Eigen::MatrixXd ShiftInvert::apply(Eigen::MatrixXd columns) const {
  in_batches(columns, batch_, [&] {
    solve_upper(factor_, batch_);
    mass_.multiply(batch_, product_);
    batch_.swap(product_);
    solve_lower(factor_, batch_);
  });
  return columns;
}

Eigen::MatrixXd ShiftInvert::coefficients(Eigen::MatrixXd columns) const {
  in_batches(columns, batch_, [&] { solve_upper(factor_, batch_); });
  return permutation_.transpose() * columns;
}

}  // namespace waveport::spectral
