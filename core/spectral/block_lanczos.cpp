#include "core/spectral/block_lanczos.h"

#include <cblas.h>
#include <lapacke.h>

#include <optional>
#include <random>

#include "core/dense/blas.h"

namespace waveport::spectral {
namespace {

using Eigen::MatrixXd;

/// Replaces `block` by Q of its QR, from the Cholesky factor of its Gram matrix. Returns R, or nothing if the columns
/// are dependent. Done twice, this is orthogonal to rounding.
std::optional<MatrixXd> orthonormalise(MatrixXd& block) {
  const int rows = static_cast<int>(block.rows());
  const int width = static_cast<int>(block.cols());
  MatrixXd r = dense::inner_products(block, block);
  if (LAPACKE_dpotrf(LAPACK_COL_MAJOR, 'U', width, r.data(), width) != 0) return std::nullopt;
  if (!(r.diagonal().minCoeff() > 1e-6 * r.diagonal().maxCoeff())) return std::nullopt;
  r.triangularView<Eigen::StrictlyLower>().setZero();
  cblas_dtrsm(CblasColMajor, CblasRight, CblasUpper, CblasNoTrans, CblasNonUnit, rows, width, 1, r.data(), width,
              block.data(), rows);
  return r;
}

/// T V = V H + Q B Eᵀ, with H block tridiagonal, Q the next block, and E the last columns of the identity.
class Recurrence {
 public:
  Recurrence(const ShiftInvert& op, int width, int room)
      : op_(op),
        width_(width),
        basis_(op.size(), room),
        projected_(MatrixXd::Zero(room, room)),
        next_(op.size(), width) {
    std::mt19937_64 random(1);  // NOLINT(cert-msc32-c,cert-msc51-cpp): the same domain must give the same model.
    for (double& entry : next_.reshaped()) entry = static_cast<double>(static_cast<std::int64_t>(random()));
    broken_ = !orthonormalise(next_) || !orthonormalise(next_);
  }

  [[nodiscard]] int size() const { return size_; }
  [[nodiscard]] bool can_grow() const { return !broken_ && size_ + width_ <= basis_.cols(); }

  void grow() {
    basis_.middleCols(size_, width_) = next_;
    next_ = op_.apply(std::move(next_));
    const int first = std::max(size_ - width_, 0);
    const int end = size_ + width_;
    projected_.block(first, size_, end - first, width_) = remove(first, end);
    size_ = end;
    const std::optional<MatrixXd> lengths = orthonormalise(next_);
    remove(0, size_);  // Rounding brings back whatever has converged.
    const std::optional<MatrixXd> correction = orthonormalise(next_);
    broken_ = !lengths || !correction || correction->diagonal().minCoeff() < 0.5;
    if (!broken_) coupling_ = dense::product(*correction, *lengths);
  }

  /// The Ritz pairs from the largest down to the first that has not converged, with vectors in the basis's terms.
  [[nodiscard]] Eigenpairs converged(int most) const {
    if (broken_) return {};
    Eigenpairs pairs{Eigen::ArrayXd(size_), -projected_.topLeftCorner(size_, size_)};
    if (LAPACKE_dsyevd(LAPACK_COL_MAJOR, 'V', 'U', size_, pairs.vectors.data(), size_, pairs.values.data()) != 0)
      return {};
    const Eigen::ArrayXd residuals = dense::product(coupling_, pairs.vectors.bottomRows(width_)).colwise().norm();
    int good = 0;
    while (good < std::min(most, size_) && residuals[good] <= -kEigenTolerance * pairs.values[good]) ++good;
    return {-pairs.values.head(good), pairs.vectors.leftCols(good)};
  }

  [[nodiscard]] MatrixXd expanded(const MatrixXd& vectors) const {
    return dense::product(basis_.leftCols(vectors.rows()), vectors);
  }

 private:
  /// Takes some columns of the basis out of the next block, and returns how much of each it held.
  MatrixXd remove(int first, int end) {
    const auto columns = basis_.middleCols(first, end - first);
    MatrixXd shares = dense::inner_products(columns, next_);
    dense::add_product(next_, -1, columns, shares);
    return shares;
  }

  const ShiftInvert& op_;
  int width_, size_ = 0;
  MatrixXd basis_, projected_, next_, coupling_;
  bool broken_ = false;
};

}  // namespace

Eigenpairs block_lanczos(const ShiftInvert& op, int wanted, const Progress& progress) {
  const int width = wanted < 100 ? kBatch : 2 * kBatch;
  // Pages of the basis that are never reached cost no memory.
  const int room = static_cast<int>(std::min<Eigen::Index>(4 * wanted + 40 * width, op.size() / 2));
  Recurrence recurrence(op, width, room);
  Eigenpairs pairs;
  for (int look = 2 * wanted + 8 * width; recurrence.can_grow() && pairs.values.size() < wanted;) {
    progress("eigenpairs", recurrence.size() / (1.2 * look));
    recurrence.grow();
    if (recurrence.size() < look && recurrence.can_grow()) continue;
    pairs = recurrence.converged(wanted);
    look = recurrence.size() + std::min(wanted - static_cast<int>(pairs.values.size()), wanted / 4);
  }
  return {pairs.values, recurrence.expanded(pairs.vectors)};
}

}  // namespace waveport::spectral
