#pragma once

#include <functional>
#include <vector>

#include "core/common/dense/blas.h"
#include "core/common/progress.h"
#include "core/discretisation/fem/operator.h"
#include "core/reduction/sparse/elimination.h"
#include "core/scattering/reduced_basis/system.h"

namespace waveport::reduction {

/// A point at which a projection is made to hold.
struct TrainingPoint {
  projected::Weights weights;  ///< Of order 0 only.
  Eigen::VectorXd fluxes;      ///< ω: for each load, the flux that matters there, or else 0.
};

/// Where a projection must hold, and how well.
struct Training {
  /// TrainingPoint 0, 1, …. However many are taken, they are spread over the whole region.
  std::function<TrainingPoint(int index)> trial;
  /// It is done once so many in a row have needed nothing new. With 0 there is only the first.
  int proofs = 0;
  double center = 0;                     ///< A real λ in the middle.
  double lift = 1;                       ///< K + lift · M is positive definite, and weighs the two alike.
  double tolerance = kDefaultTolerance;  ///< On ω Bᵀ H⁻¹ B ω.
  int seeds = 0;  ///< Random loads, which bring in the modes that couple to no channel, and so many copies of each.
  int most_vectors = 0;
  int threads = 1;
  bool keep_fields = false;
};

struct TrainedBasis {
  projected::System system;
  int rounds = 0;
  double mismatch = 0;  ///< The estimated error, as the tolerance measures it.
  /// If kept: the finite-element coefficients of columns of coordinates.
  std::function<Eigen::MatrixXd(const dense::MatrixView& amplitudes)> fields;
};

/// Projects every term of an operator on a real basis that holds the solutions of H u = B ω throughout a region.
///
/// The basis grows by Davidson's method. The projected system is solved at a few trial points, the true residuals r are
/// formed, and the real and imaginary parts of P⁻¹r are added. P is one real sum of the terms, so there is a single
/// factorisation, and it is no dearer than a lossless one. The error of BᵀH⁻¹B is rᵀH⁻¹r, which the energy of P⁻¹r
/// estimates. At the end the basis is cut down to the principal axes of the solutions.
[[nodiscard]] TrainedBasis project(const fem::Operator& op, const Elimination& elimination, const Training& goal,
                                   const Progress& progress = ignore_progress);

}  // namespace waveport::reduction
