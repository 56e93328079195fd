#pragma once

#include <optional>
#include <stdexcept>

#include "core/common/dense/blas.h"
#include "core/common/numbers.h"
#include "core/common/progress.h"
#include "core/reduction/sparse/elimination.h"

namespace waveport::reduction {

/// Where a sum over poles must hold, and how well.
struct PadeOptions {
  /// σ. It is moved a little if it lies too near an eigenvalue. At or past `high`, its one factorisation also counts.
  double center = 0;
  double low = 0, high = 0;  ///< Every pole between these is converged.
  /// Points on the rim of the region. Within it the error is smaller, because the sum converges fastest near σ.
  std::vector<Complex> rim;
  double spacing = 1;                    ///< About the distance between eigenvalues there.
  double tolerance = kDefaultTolerance;  ///< On ω N ω, and on a pole against the spacing.
  Eigen::VectorXd weights;               ///< ω: the flux in each channel that matters.
  /// S feels the error of a pole near one of these as the inverse root of their distance, so such a pole is converged
  /// further.
  std::vector<double> thresholds;
  /// Whether the inertia must prove that no eigenvalue is missing, even one that couples to no channel.
  bool counted = true;
  int derivatives = 0;  ///< The sum matches this many at σ exactly, however narrow the region is.
  int most_eigenvalues = std::numeric_limits<int>::max();
  int threads = 1;
  bool keep_fields = false;
  /// For convergence studies: the lowest eigenpairs to start from, and the blocks that follow them.
  std::optional<int> eigenpairs, tail_blocks;
};

/// N(λ) = constant + Σ_m c_m c_mᵀ / (E_m − λ).
struct PadeApproximant {
  Eigen::VectorXd poles;   ///< Rising.
  Eigen::MatrixXd traces;  ///< A row for each pole.
  Eigen::MatrixXd constant;
  int in_band = 0;     ///< The inertia's count of eigenvalues in the region.
  int eigenpairs = 0;  ///< Poles that are converged.
  int blocks = 0;
  double mismatch = 0;  ///< The estimated error of ω N ω on the rim.

  /// If kept: the finite-element coefficients of fields with these fluxes through the cuts, and these amplitudes of
  /// the poles. It refers to the operator.
  std::function<Eigen::MatrixXd(const dense::MatrixView& fluxes, const dense::MatrixView& amplitudes)> fields;
};

/// The region holds more eigenvalues than the options allow, so a narrower one must be taken.
struct TooManyEigenvalues : std::runtime_error {
  explicit TooManyEigenvalues(int counted)
      : std::runtime_error("too many eigenvalues lie in one window"), eigenvalues(counted) {}
  int eigenvalues;
};

/// A short sum over poles, from one factorisation and a Krylov space of T that starts from X (see shift_invert.h). With
/// Ritz values θ, and g the coordinates of X along their vectors,
///
///     N(λ) = N(σ) + Σ g gᵀ/θ² · [1/(E − λ) − 1/(E − σ)],   E = σ + 1/θ.
///
/// This is the auxiliary point of the paper's section 4.2, put in the middle of the region. Ritz values of T, unlike
/// those of (K, M), cannot be spurious near σ. The cost follows the eigenvalues in the region, whatever lies below it,
/// and a region that is one point costs one direct solve.
[[nodiscard]] PadeApproximant reduce(const fem::Operator& op, const Elimination& elimination,
                                     const PadeOptions& options, const Progress& progress = ignore_progress);

}  // namespace waveport::reduction
