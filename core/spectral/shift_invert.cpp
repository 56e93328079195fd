#include "core/spectral/shift_invert.h"

#include <atomic>
#include <future>

#include "core/common/errors.h"

namespace waveport::spectral {
void ShiftInvert::in_batches(Eigen::MatrixXd& columns, const std::function<void(Workspace&)>& work) const {
  std::atomic<Eigen::Index> next = 0;
  // One or two columns cost less alone than as a batch.
  const Eigen::Index step = columns.cols() < 3 ? 1 : kBatch;
  const auto loop = [&](Workspace& space) {
    for (Eigen::Index first = next.fetch_add(step); first < columns.cols(); first = next.fetch_add(step)) {
      const Eigen::Index width = std::min(columns.cols() - first, step);
      space.batch.setZero(columns.rows(), width == 1 ? 1 : kBatch);
      for (Eigen::Index row = 0; row < columns.rows(); ++row) {
        for (Eigen::Index k = 0; k < width; ++k) space.batch(row, k) = columns(row, first + k);
      }
      work(space);
      for (Eigen::Index row = 0; row < columns.rows(); ++row) {
        for (Eigen::Index k = 0; k < width; ++k) columns(row, first + k) = space.batch(row, k);
      }
    }
  };
  std::vector<std::future<void>> helpers;
  for (int thread = 1; thread < threads() && thread * step < columns.cols(); ++thread) {
    helpers.push_back(std::async(std::launch::async, loop, std::ref(workspaces_[thread])));
  }
  loop(workspaces_[0]);
  for (std::future<void>& helper : helpers) helper.get();
}

ShiftInvert::ShiftInvert(const Pencil& pencil, Cholesky& cholesky, double shift, int threads)
    : shift_(shift), mass_(pencil.mass, cholesky.places()), workspaces_(threads) {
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
  in_batches(loads_, [&](Workspace& space) { solve_lower(factor_, space.batch); });
}

Eigen::MatrixXd ShiftInvert::apply(Eigen::MatrixXd columns) const {
  in_batches(columns, [&](Workspace& space) {
    solve_upper(factor_, space.batch);
    mass_.multiply(space.batch, space.product);
    space.batch.swap(space.product);
    solve_lower(factor_, space.batch);
  });
  return columns;
}

Eigen::MatrixXd ShiftInvert::coefficients(Eigen::MatrixXd columns) const {
  in_batches(columns, [&](Workspace& space) { solve_upper(factor_, space.batch); });
  return permutation_.transpose() * columns;
}

}  // namespace waveport::spectral
