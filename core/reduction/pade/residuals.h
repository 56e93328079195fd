#pragma once

#include "core/reduction/pade/krylov.h"
#include "core/reduction/pade/pade.h"

namespace waveport::reduction {

/// What a Krylov space still lacks. Each column is a residual in the pending directions, scaled so that it is small
/// enough once its norm is 1.
struct Residuals {
  Eigen::MatrixXd of_loads;  ///< Of (I − zT) x = X ω on the rim.
  Eigen::MatrixXd of_seeds;  ///< The same for the seeds: random columns that are tracked after the loads.
  Eigen::MatrixXd of_poles;  ///< Of the Ritz pairs in the region.
  int above = 0, below = 0;  ///< How many Ritz values lie on either side of the shift.
};

/// The first `loads` tracked columns are weighted loads, and the rest are random.
[[nodiscard]] Residuals residuals_of(const Krylov& krylov, const dense::Eigenpairs& ritz, int loads, double shift,
                                     const PadeOptions& options);

/// The largest squared norm of a column.
[[nodiscard]] double worst_of(const Eigen::MatrixXd& residuals);

/// The error in ω N ω at z = λ − σ that a residual of unit norm may cause.
[[nodiscard]] double error_per_residual(Complex z);

}  // namespace waveport::reduction
