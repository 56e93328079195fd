#pragma once

#include "core/common/dense/blas.h"
#include "core/common/progress.h"
#include "core/reduction/pade/shift_invert.h"

namespace waveport::reduction {

/// The block Lanczos method, for T in the inner product of M:
///
///     T V = V H + P R.
///
/// T has been applied to the basis V, and not yet to the pending directions P. None of those is ever dropped, so R
/// gives every residual exactly. The caller turns P so that the directions that matter come first, and only those
/// are applied; a channel that decays fast then costs one vector in all, and not a vector in every block.
///
/// Rounding makes new directions drift towards the old ones. While the drift stays below the root of rounding, H is
/// still T's projection to rounding (Simon, Linear Algebra Appl. 61, 1984). So a block is made orthogonal to the whole
/// basis only when its products with a few random sums of the basis show that it has drifted too far.
class Krylov {
 public:
  /// `drift` is the most that is allowed. It is also about the relative error of the vectors that the basis gives.
  Krylov(const ShiftInvert& op, double drift);

  [[nodiscard]] int size() const { return static_cast<int>(projected_.rows()); }
  [[nodiscard]] int pending() const { return columns_of(pending_); }

  /// Puts what is new in these columns first among the pending directions, and returns how many it added. If `tracked`,
  /// the coordinates of these columns are kept from now on, and those of earlier tracked columns are forgotten.
  int offer(MultiVector columns, bool tracked);
  /// Moves the first `width` pending directions, or the few more that share their blocks, into the basis. Their images
  /// under T become the first pending directions.
  void apply(int width);
  /// Turns the pending directions by an orthogonal matrix.
  void turn(const Eigen::MatrixXd& rotation);
  /// Forgets the pending directions, which is right only if the basis is made of eigenvectors.
  void drop_pending();

  /// The Ritz values θ of T, and their vectors in the basis.
  [[nodiscard]] dense::Eigenpairs ritz_pairs() const { return dense::symmetric_eigenpairs(projected_); }
  [[nodiscard]] const Eigen::MatrixXd& coupling() const { return coupling_; }  ///< R.
  [[nodiscard]] const Eigen::MatrixXd& loads() const { return loads_; }  ///< VᵀMX, with an error as large as the drift.
  /// The coordinates of the tracked columns, in V and in P. The drift does not affect them.
  [[nodiscard]] const Eigen::MatrixXd& tracked() const { return tracked_; }
  [[nodiscard]] const Eigen::MatrixXd& tracked_pending() const { return tracked_pending_; }

  /// x += V y.
  void expand(const dense::MatrixView& y, MultiVector& x) const { add_product(x, basis_, y); }
  /// Takes its part in the basis out of a single vector.
  void deflate(Batch& x) const;

 private:
  /// Orthonormal columns Q, with MQ and the coordinates of what they were made from.
  struct Block {
    MultiVector columns, mass;
    Eigen::MatrixXd coordinates;
  };

  /// Makes columns orthonormal, and orthogonal to the basis and to the pending directions.
  /// What is left of them below `negligible` is rounding, and is dropped.
  [[nodiscard]] Block orthonormalised(MultiVector columns, double negligible) const;
  /// Puts a block first among the pending directions. R and the tracked coordinates lose their first `replaced` rows,
  /// and gain rows of zeros for the block.
  void add_pending(Block block, int replaced);

  const ShiftInvert& op_;
  double drift_;
  MultiVector basis_, pending_, pending_mass_;
  MultiVector sketch_;  ///< Random sums of the basis and the pending directions.
  Eigen::MatrixXd projected_, coupling_, loads_, tracked_, tracked_pending_;
};

/// Columns with no pattern, the same for the same seed, since the same domain must give the same model.
[[nodiscard]] Eigen::MatrixXd random_columns(int rows, int columns, int seed);

/// Eigenvectors that the basis of `known` lacks, by Spectra: up to `wanted` of them, the nearest above the shift or the
/// nearest below. Lanczos's method can drop copies of a repeated eigenvalue and still report success, so the caller
/// counts them, and asks again. Where too little of the space is left for Spectra, it gives random columns.
[[nodiscard]] Eigen::MatrixXd missing_eigenvectors(const ShiftInvert& op, const Krylov& known, int wanted, bool above,
                                                   const std::function<void()>& heartbeat);

}  // namespace waveport::reduction
