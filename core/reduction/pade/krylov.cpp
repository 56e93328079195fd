#include "core/reduction/pade/krylov.h"

#include <vector>

#include "core/common/errors.h"
#include "core/common/numbers.h"

namespace waveport::reduction {
namespace {

using Eigen::Index;
using Eigen::MatrixXd;

/// A direction that is this share of the vectors that it came from is only their rounding.
constexpr double kNoise = 1e-13;
/// A Gram matrix tells its eigenvalues down to this share of the largest.
constexpr double kGramResolution = 1e-14;
/// Columns are orthogonal enough once a pass leaves this much of their squared length, and the pass before stretched
/// them by at most `kMostStretch`. Orthogonality is lost to about that many rounding errors.
constexpr double kSettledLength = 0.25;
constexpr double kMostStretch = 1e4;
constexpr int kMostPasses = 8;
/// One pass is enough if it stretches them by no more than this, whose square multiplies its rounding.
constexpr double kSlightStretch = 16;

/// Puts `added` rows of zeros in place of the first `replaced` rows.
void renew_rows(MatrixXd& matrix, Index replaced, Index added) {
  MatrixXd result = MatrixXd::Zero(matrix.rows() - replaced + added, matrix.cols());
  result.bottomRows(matrix.rows() - replaced) = matrix.bottomRows(matrix.rows() - replaced);
  matrix = std::move(result);
}

void append_rows(MatrixXd& matrix, const dense::MatrixView& rows) {
  matrix.conservativeResize(matrix.rows() + rows.rows(), Eigen::NoChange);
  matrix.bottomRows(rows.rows()) = rows;
}

}  // namespace

Krylov::Krylov(const ShiftInvert& op, double drift)
    : op_(op), drift_(drift), sketch_(zeros(op.size(), kBatch)), loads_(0, op.channels()) {}

/// Each pass normalises by the eigenvectors of the Gram matrix, and then takes out what is known.
Krylov::Block Krylov::orthonormalised(MultiVector columns, double negligible) const {
  MatrixXd coordinates = MatrixXd::Identity(columns_of(columns), columns_of(columns));
  double stretch = kInfinity;
  for (int pass = 0; pass < kMostPasses; ++pass) {
    if (columns.empty()) return {MultiVector(), MultiVector(), coordinates};
    MultiVector mass = op_.mass(columns);
    const MatrixXd gram = inner_products(columns, mass);
    Eigen::VectorXd norms = Eigen::VectorXd::Ones(gram.rows());
    if (pass == 0) norms = gram.diagonal().cwiseMax(square(negligible) + kTiny).cwiseSqrt();
    const auto [values, axes] =
        dense::symmetric_eigenpairs(norms.cwiseInverse().asDiagonal() * gram * norms.cwiseInverse().asDiagonal());
    const Eigen::VectorXd lengths = values.cwiseMax(kGramResolution * std::max(values.maxCoeff(), 1.0)).cwiseSqrt();
    coordinates = lengths.asDiagonal() * dense::inner_products(axes, norms.asDiagonal() * coordinates);
    std::vector<Index> kept;
    for (Index i = lengths.size() - 1; i >= 0; --i) {
      if (coordinates.row(i).norm() > negligible) kept.push_back(i);
    }
    coordinates = coordinates(kept, Eigen::indexing::all).eval();
    const MatrixXd scaled = norms.cwiseInverse().asDiagonal() * axes * lengths.cwiseInverse().asDiagonal();
    const MatrixXd change = scaled(Eigen::indexing::all, kept);
    transform(columns, change);
    if (kept.empty()) continue;
    const auto has_drifted = [&] {
      return dense::product(inner_products(sketch_, mass), change).colwise().norm().maxCoeff() > drift_;
    };
    if (pass == 0 ? lengths[kept.back()] * kSlightStretch >= 1 && !has_drifted()
                  : stretch <= kMostStretch && values[kept.back()] >= kSettledLength) {
      transform(mass, change);
      return {std::move(columns), std::move(mass), coordinates};
    }
    stretch = 1 / lengths[kept.back()];
    for (const MultiVector* known : {&basis_, &pending_})
      add_product(columns, *known, -dense::product(inner_products(*known, mass), change));
  }
  throw SolveFailed("the Krylov vectors cannot be made orthogonal; the mesh is degenerate");
}

void Krylov::add_pending(Block block, int replaced) {
  renew_rows(coupling_, replaced, columns_of(block.columns));
  renew_rows(tracked_pending_, replaced, columns_of(block.columns));
  add_product(sketch_, block.columns, random_columns(columns_of(block.columns), kBatch, size() + pending()));
  pending_ = joined(std::move(block.columns), std::move(pending_));
  pending_mass_ = joined(std::move(block.mass), std::move(pending_mass_));
}

int Krylov::offer(MultiVector columns, bool tracked) {
  const int given = columns_of(columns);
  MultiVector mass = op_.mass(columns);
  const Eigen::VectorXd norms = squared_norms(columns, mass).cwiseMax(kTiny).cwiseSqrt();
  const MatrixXd known = inner_products(basis_, mass);
  const MatrixXd waiting = inner_products(pending_, mass);
  mass.clear();
  add_product(columns, basis_, -known);
  add_product(columns, pending_, -waiting);
  scale(columns, norms.cwiseInverse());
  Block block = orthonormalised(std::move(columns), kNoise);
  const int added = columns_of(block.columns);
  const MatrixXd coordinates = block.coordinates * norms.asDiagonal();
  add_pending(std::move(block), 0);
  if (!tracked) return added;
  tracked_ = known;
  tracked_pending_.resize(pending(), given);
  tracked_pending_.topRows(added) = coordinates;
  tracked_pending_.bottomRows(waiting.rows()) = waiting;
  return added;
}

void Krylov::apply(int width) {
  int blocks = 0;
  while (columns_of(std::span(pending_).first(blocks)) < width) ++blocks;
  width = columns_of(std::span(pending_).first(blocks));
  const int old = size();
  MultiVector images;
  for (const VectorBlock& block : std::span(pending_mass_).first(blocks))
    images.push_back({Batch(block.rows.matrix()), block.width});
  op_.solve(images);
  append_rows(loads_, op_.traces(images).transpose());  // QᵀMX = (TQ)ᵀB.
  append_rows(tracked_, tracked_pending_.topRows(width));

  // T is symmetric, so the images' parts in the basis are the rows of R that these directions had. Most are zero.
  const MatrixXd shares = inner_products(pending_mass_, images);
  add_product(images, pending_, -shares);
  std::span<const VectorBlock> recent = basis_;
  int first = 0;
  for (; !recent.empty() && coupling_.block(0, first, width, recent[0].width).isZero(0); recent = recent.subspan(1))
    first += recent[0].width;
  add_product(images, recent, -coupling_.block(0, first, width, old - first).transpose());

  projected_.conservativeResizeLike(MatrixXd::Zero(old + width, old + width));
  projected_.bottomLeftCorner(width, old) = coupling_.topRows(width);
  projected_.bottomRightCorner(width, width) = (shares.topRows(width) + shares.topRows(width).transpose()) / 2;
  std::ranges::move(std::span(pending_).first(blocks), std::back_inserter(basis_));
  for (MultiVector* columns : {&pending_, &pending_mass_}) columns->erase(columns->begin(), columns->begin() + blocks);
  coupling_.conservativeResize(Eigen::NoChange, size());
  coupling_.rightCols(width) = shares;

  Block block = orthonormalised(std::move(images), kNoise * shares.cwiseAbs().maxCoeff());
  const MatrixXd coordinates = block.coordinates;
  add_pending(std::move(block), width);
  coupling_.topRightCorner(coordinates.rows(), width) = coordinates;
}

void Krylov::turn(const MatrixXd& rotation) {
  for (MultiVector* columns : {&pending_, &pending_mass_}) transform(*columns, rotation);
  for (MatrixXd* rows : {&coupling_, &tracked_pending_}) *rows = dense::inner_products(rotation, *rows);
}

void Krylov::drop_pending() {
  add_pending({}, pending());
  pending_.clear();
  pending_mass_.clear();
}

void Krylov::deflate(Batch& x) const {
  const Batch mass = op_.mass(x);
  for (const VectorBlock& block : basis_)
    x.matrix().col(0).noalias() -= block.rows.matrix() * (block.rows.matrix().transpose() * mass.matrix().col(0));
}

}  // namespace waveport::reduction
