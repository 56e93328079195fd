#include "core/reduction/reduced_basis/snapshots.h"

#include "core/common/dense/blas.h"

namespace waveport::reduction {
namespace {

using Eigen::MatrixXd;

/// The span takes in what is left of a solution down to this norm, so that its neighbours lie well within 1 of it.
constexpr double kSpanned = 0.3;

MatrixXd padded(const MatrixXd& matrix, Eigen::Index rows, Eigen::Index more_columns = 0) {
  MatrixXd result = MatrixXd::Zero(rows, matrix.cols() + more_columns);
  result.topLeftCorner(matrix.rows(), matrix.cols()) = matrix;
  return result;
}

double worst_pair(const Eigen::RowVectorXd& squares) {
  return squares.size() == 0 ? 0 : squares.reshaped(2, squares.size() / 2).colwise().sum().maxCoeff();
}

/// The fewest of their singular vectors that leave no pair of columns a greater norm than `allowed`.
MatrixXd axes_of(const MatrixXd& columns, double allowed) {
  const MatrixXd axes = dense::left_singular_vectors(columns);
  const MatrixXd squares = dense::inner_products(axes, columns).cwiseAbs2();
  Eigen::RowVectorXd left = Eigen::RowVectorXd::Zero(columns.cols());
  Eigen::Index kept = axes.cols();
  while (kept > 0 && worst_pair(left += squares.row(kept - 1)) <= allowed * allowed) --kept;
  return axes.leftCols(kept);
}

}  // namespace

bool Snapshots::add(const MatrixXd& solutions) {
  columns_ = padded(columns_, solutions.rows(), solutions.cols());
  columns_.rightCols(solutions.cols()) = solutions;
  span_ = padded(span_, solutions.rows());
  MatrixXd rest = solutions;
  const auto deflate = [&](MatrixXd& x) { dense::add_product(x, -1, span_, dense::inner_products(span_, x)); };
  deflate(rest);
  MatrixXd axes = axes_of(rest, kSpanned);
  deflate(axes);
  span_ = padded(span_, span_.rows(), axes.cols());
  span_.rightCols(axes.cols()) = axes;
  return worst_pair(rest.colwise().squaredNorm()) > 1;
}

MatrixXd Snapshots::principal_axes(int rows) const { return axes_of(padded(columns_, rows), 1); }

void Snapshots::restrict_to(const MatrixXd& q) {
  columns_ = dense::inner_products(q, padded(columns_, q.rows()));
  span_ = axes_of(columns_, kSpanned);
}

}  // namespace waveport::reduction
