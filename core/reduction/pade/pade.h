#pragma once

#include <optional>
#include <stdexcept>

#include "core/common/dense/blas.h"
#include "core/common/numbers.h"
#include "core/common/progress.h"
#include "core/reduction/sparse/elimination.h"

namespace waveport::reduction {

/// Where an approximant to the R-matrix N(λ) must hold, and how well.
struct PadeOptions {
  /// The expansion point σ. It is moved a little if it lies too near an eigenvalue. If σ ≥ `high`, the factorisation
  /// at σ also counts the eigenvalues, which saves a second one.
  double center = 0;
  double low = 0, high = 0;  ///< Every pole between these is converged.
  /// Points on the edge of the region. Inside it the error is smaller, because convergence is fastest near σ.
  std::vector<Complex> rim;
  double spacing = 1;                    ///< About the distance between eigenvalues there.
  double tolerance = kDefaultTolerance;  ///< On ω N ω, and on a pole against the spacing.
  Eigen::VectorXd weights;               ///< ω: the flux in each channel that matters.
  /// An error ε in a pole at a distance d from a threshold changes S by about ε/√d. So poles near these thresholds
  /// are converged further.
  std::vector<double> thresholds;
  /// Whether the inertia must prove that no eigenvalue is missing, even one that couples to no channel.
  bool counted = true;
  int derivatives = 0;  ///< So many moments at σ are matched, however narrow the region is.
  int most_eigenvalues = std::numeric_limits<int>::max();
  int threads = 1;
  bool keep_fields = false;
  /// For convergence studies: the lowest eigenpairs to start from, and the blocks that follow them.
  std::optional<int> eigenpairs, tail_blocks;
};

/// The R-matrix as a sum over poles: N(λ) = constant + Σ_m c_m c_mᵀ / (E_m − λ).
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

/// A matrix Padé approximant to Wigner's R-matrix N(λ) = Bᵀ(K − λM)⁻¹B, by the block Lanczos method.
///
/// The Krylov space of T starts from X (see shift_invert.h), and each further block matches two more moments, which are
/// the Taylor coefficients of N at σ. With Ritz values θ, and g the coordinates of X along their vectors,
///
///     N(λ) = N(σ) + Σ g gᵀ/θ² · [1/(E − λ) − 1/(E − σ)],   E = σ + 1/θ.
///
/// σ is the auxiliary point of the paper's section 4.2, put in the middle of the region. Ritz values of T, unlike those
/// of (K, M), cannot be spurious near σ. There is one factorisation, and the rest of the cost follows the eigenvalues
/// in the region, whatever lies below it. A region that is one point costs one direct solve.
[[nodiscard]] PadeApproximant reduce(const fem::Operator& op, const Elimination& elimination,
                                     const PadeOptions& options, const Progress& progress = ignore_progress);

}  // namespace waveport::reduction
