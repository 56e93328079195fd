#include "core/reduction/reduced_basis/subspace.h"

#include "core/common/dense/blas.h"
#include "core/common/parallel.h"

namespace waveport::reduction {
namespace {

using Eigen::MatrixXd;
using projected::packed;

/// The span takes in what is left of a solution down to this norm, so that its neighbours lie well within 1 of it.
constexpr double kSpanned = 0.3;

/// Multiplies each complex column of x by its factor, and adds it to `sum`.
void add_scaled(MultiVector& sum, MultiVectorView x, const Eigen::RowVectorXcd& factors) {
  for (int i = 0, column = 0; i < count(x); ++i) {
    MatrixXd turn = MatrixXd::Zero(x[i].width, x[i].width);
    for (int j = 0; j < x[i].width; j += 2, ++column)
      turn.block<2, 2>(j, j) << factors[column].real(), factors[column].imag(), -factors[column].imag(),
          factors[column].real();
    add_product(std::span(sum).subspan(i, 1), x.subspan(i, 1), turn);
  }
}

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

MatrixXd side_by_side(const Eigen::MatrixXcd& columns) {
  MatrixXd parts(columns.rows(), 2 * columns.cols());
  for (int j = 0; j < columns.cols(); ++j) {
    parts.col(2 * j) = columns.col(j).real();
    parts.col(2 * j + 1) = columns.col(j).imag();
  }
  return parts;
}

Subspace::Subspace(const Multiplier& op, Eigen::VectorXd energy, MultiVector seeds, int threads)
    : op_(op),
      energy_(std::move(energy)),
      seeds_(std::move(seeds)),
      threads_(threads),
      system_{MatrixXd(0, energy_.size()), MatrixXd(0, op.channels() + columns_of(seeds_))} {}

MultiVector Subspace::residuals(const Eigen::MatrixXcd& fluxes, const Eigen::MatrixXcd& y,
                                const Eigen::MatrixXcd& factors) const {
  const MatrixXd sides = side_by_side(fluxes);
  MultiVector result = op_.loads(sides.topRows(op_.channels()));
  add_product(result, seeds_, sides.bottomRows(columns_of(seeds_)));
  if (size() == 0) return result;
  MultiVector fields = zeros(op_.size(), static_cast<int>(sides.cols()));
  add_product(fields, basis_, side_by_side(y));
  for (int term = 0; term < factors.rows(); ++term) {
    if (!factors.row(term).isZero(0)) add_scaled(result, op_.product(term, fields), -factors.row(term));
  }
  return result;
}

MatrixXd Subspace::deflate(MultiVector& x) const {
  const MultiVector weighted = op_.product(std::span(energy_.data(), energy_.size()), x);
  if (size() > 0) {
    // With (VᵀDV)⁻¹ to first order, the basis's own drift is not passed on, and one pass is enough.
    const MatrixXd parts = inner_products(basis_, weighted);
    add_product(x, basis_, dense::product(drift_, parts) - parts);
  }
  const MatrixXd gram = inner_products(x, weighted);
  return (gram + gram.transpose()) / 2;
}

void Subspace::add(MultiVector x) {
  const int before = size();
  const int added = columns_of(x);
  const int blocks = count(x);
  basis_ = joined(std::move(basis_), std::move(x));
  const MultiVectorView fresh = MultiVectorView(basis_).last(blocks);
  system_.loads.conservativeResize(before + added, Eigen::NoChange);
  system_.loads.bottomRows(added).leftCols(op_.channels()) = op_.traces(fresh).transpose();
  system_.loads.bottomRows(added).rightCols(columns_of(seeds_)) = inner_products(fresh, seeds_);
  system_.terms.conservativeResize(packed(size(), 0), Eigen::NoChange);
  in_parallel(count(energy_), threads_, [&](int term, int /*thread*/) {
    const MatrixXd entries = inner_products(basis_, op_.product(term, fresh));
    for (int i = before; i < size(); ++i)
      system_.terms.col(term).segment(packed(i, 0), i + 1) = entries.col(i - before).head(i + 1);
  });
  drift_.conservativeResize(size(), size());
  for (int i = before; i < size(); ++i) {
    drift_.col(i).head(i + 1) = system_.terms.middleRows(packed(i, 0), i + 1).lazyProduct(energy_);
    drift_(i, i) -= 1;
    drift_.row(i).head(i) = drift_.col(i).head(i).transpose();
  }
}

void Subspace::restrict_to(const MatrixXd& q) {
  const auto restricted = [&](const MatrixXd& matrix) { return dense::inner_products(q, dense::product(matrix, q)); };
  const int kept = static_cast<int>(q.cols());
  MatrixXd terms(packed(kept, 0), energy_.size());
  MatrixXd whole(size(), size());
  for (int term = 0; term < energy_.size(); ++term) {
    for (int i = 0; i < size(); ++i)
      whole.row(i).head(i + 1) =
          (whole.col(i).head(i + 1) = system_.terms.col(term).segment(packed(i, 0), i + 1)).transpose().eval();
    const MatrixXd entries = restricted(whole);
    for (int i = 0; i < kept; ++i) terms.col(term).segment(packed(i, 0), i + 1) = entries.col(i).head(i + 1);
  }
  drift_ = restricted(drift_);
  system_ = {std::move(terms), dense::inner_products(q, system_.loads)};
  transform(basis_, q);
}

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

MatrixXd Snapshots::principal_axes(int rows, double allowed) const { return axes_of(padded(columns_, rows), allowed); }

void Snapshots::restrict_to(const MatrixXd& q) {
  columns_ = dense::inner_products(q, padded(columns_, q.rows()));
  span_ = axes_of(columns_, kSpanned);
}

}  // namespace waveport::reduction
