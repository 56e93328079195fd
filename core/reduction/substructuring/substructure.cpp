#include "core/reduction/substructuring/substructure.h"

#include <cblas.h>
#include <lapacke.h>

#include "core/common/dense/blas.h"
#include "core/common/numbers.h"

namespace waveport::reduction {
namespace {

/// A cluster stops growing at so many fields inside. Each further one costs a pass over all that are wanted.
constexpr int kMostInnerFields = 40;
/// The series in λG is summed only where it falls at least this fast.
constexpr double kSlowestFall = 0.5;
/// This share of its diagonal, for each unknown, keeps the energy on a rim definite where the mass is lost in the
/// rounding of K.
constexpr double kRimRounding = 1e-15;

}  // namespace

/// With K_ii = L Lᵀ and W = K_ri L⁻ᵀ, changes the inside to y = Lᵀu_i + Wᵀu_r. Then K = [I 0; 0 S] and M = [G Cᵀ; C M̃],
/// where G = L⁻¹M_ii L⁻ᵀ, Z = M_ri L⁻ᵀ, C = Z − WG, and M̃ = M_rr − (Z − WG/2)Wᵀ − W(Z − WG/2)ᵀ. Of K only S is written.
/// Returns false if K_ii is not definite.
bool SubstructureReducer::decouple(Whole& whole) {
  const int inside = whole.inside;
  const int rim = whole.rim();
  const int size = inside + rim;
  auto& k = whole.stiffness;
  auto& m = whole.mass;
  if (LAPACKE_dpotrf_work(LAPACK_COL_MAJOR, 'L', inside, k.data(), size) != 0) return false;
  const auto divide = [&](double* rows, int number) {
    cblas_dtrsm(CblasColMajor, CblasRight, CblasLower, CblasTrans, CblasNonUnit, number, inside, 1, k.data(), size,
                rows, size);
  };
  auto g = m.topLeftCorner(inside, inside);
  g.triangularView<Eigen::StrictlyUpper>() = g.transpose();
  divide(&k(inside, 0), rim);
  divide(m.data(), size);
  g.transposeInPlace();
  divide(m.data(), inside);
  auto half = work_.shaped(rim, inside).setZero();
  dense::add_product(half, 0.5, k.bottomLeftCorner(rim, inside), g);
  cblas_dsyrk(CblasColMajor, CblasLower, CblasNoTrans, rim, inside, -1, &k(inside, 0), size, 1, &k(inside, inside),
              size);
  m.bottomLeftCorner(rim, inside) -= half;
  cblas_dsyr2k(CblasColMajor, CblasLower, CblasNoTrans, rim, inside, -1, &m(inside, 0), size, &k(inside, 0), size, 1,
               &m(inside, inside), size);
  m.bottomLeftCorner(rim, inside) -= half;
  return true;
}

/// Gram–Schmidt, taking the longest column first, until the squares of what is left of `wanted` sum to less than the
/// error. Returns false if that takes too many.
bool SubstructureReducer::add_fields(Eigen::Map<Eigen::MatrixXd>& basis, Eigen::Map<Eigen::MatrixXd> wanted) {
  for (int taken = 0;; ++fields_) {
    double left = 0;
    std::pair<double, Eigen::Index> longest;
    for (Eigen::Index j = 0; j < wanted.cols(); ++j) {
      for (int i = taken; i < fields_; ++i) wanted.col(j) -= basis.col(i).dot(wanted.col(j)) * basis.col(i);
      const double squares = wanted.col(j).squaredNorm();
      left += squares;
      longest = std::max(longest, {squares, j});
    }
    taken = fields_;
    if (left <= error_ || fields_ == basis.rows()) return true;
    if (fields_ == basis.cols()) return false;
    auto next = basis.col(fields_) = wanted.col(longest.second);
    for (int i = 0; i < fields_; ++i) next -= basis.col(i).dot(next) * basis.col(i);
    next.normalize();
  }
}

/// Nothing inside is loaded, so y = Σ_n (λG)ⁿ λCᵀu_r. The basis is made to hold each term, for every u_r of unit
/// energy. Galerkin's error is the square of what it leaves.
bool SubstructureReducer::choose_fields(const Whole& whole, Eigen::Map<Eigen::MatrixXd>& basis) {
  const int inside = whole.inside;
  const int rim = whole.rim();
  const auto g = whole.mass.topLeftCorner(inside, inside);
  fields_ = 0;
  // ‖λG‖ bounds the square of the first term, and the fall from each term to the next.
  if (reach_ * g.trace() <= error_) return true;
  const double fall = reach_ * g.norm();
  if (!(fall < kSlowestFall)) return false;
  auto energy = work_.shaped(rim, rim);
  energy = whole.stiffness.bottomRightCorner(rim, rim) + reach_ * whole.mass.bottomRightCorner(rim, rim);
  energy.diagonal() *= 1 + kRimRounding * rim;
  if (LAPACKE_dpotrf_work(LAPACK_COL_MAJOR, 'L', rim, energy.data(), rim) != 0) return false;
  auto term = term_.shaped(inside, rim);
  term = whole.mass.bottomLeftCorner(rim, inside).transpose();
  cblas_dtrsm(CblasColMajor, CblasRight, CblasLower, CblasTrans, CblasNonUnit, inside, rim, reach_, energy.data(), rim,
              term.data(), inside);
  for (auto copy = work_.shaped(inside, rim);;) {
    copy = term;
    if (!add_fields(basis, copy)) return false;
    if (square(fall) * term.squaredNorm() <= error_) return true;
    copy = term;
    dense::add_product(term.setZero(), reach_, g, copy);
  }
}

std::optional<Substructure<Eigen::MatrixXd>> SubstructureReducer::reduced(Whole& whole) {
  const int rim = whole.rim();
  auto basis = basis_.shaped(whole.inside, kMostInnerFields);
  if (!decouple(whole) || !choose_fields(whole, basis)) return std::nullopt;
  const int size = fields_ + rim;
  Substructure<Eigen::MatrixXd> result{fields_, Eigen::MatrixXd::Identity(size, size), Eigen::MatrixXd(size, size)};
  result.stiffness.bottomRightCorner(rim, rim) = whole.stiffness.bottomRightCorner(rim, rim);
  result.mass.bottomRightCorner(rim, rim) = whole.mass.bottomRightCorner(rim, rim);
  if (fields_ == 0) return result;
  auto columns = work_.shaped(whole.mass.rows(), fields_).setZero();
  dense::add_product(columns, 1, whole.mass.leftCols(whole.inside), basis.leftCols(fields_));
  result.mass.topLeftCorner(fields_, fields_) =
      dense::inner_products(basis.leftCols(fields_), columns.topRows(whole.inside));
  result.mass.bottomLeftCorner(rim, fields_) = columns.bottomRows(rim);
  result.mass.topRightCorner(fields_, rim).setZero();
  return result;
}

}  // namespace waveport::reduction
