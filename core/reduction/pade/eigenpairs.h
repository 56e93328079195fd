#pragma once

#include "core/common/progress.h"
#include "core/reduction/pade/krylov.h"

namespace waveport::reduction {

/// Columns with no pattern, the same for the same seed, since the same domain must give the same model.
[[nodiscard]] Eigen::MatrixXd random_columns(int rows, int columns, int seed);

/// Eigenvectors that the basis of `known` lacks, by Spectra: up to `wanted` of them, the nearest above the shift or the
/// nearest below. Lanczos's method can drop copies of a repeated eigenvalue and still report success, so the caller
/// counts them, and asks again. Where too little of the space is left for Spectra, it gives random columns.
[[nodiscard]] Eigen::MatrixXd missing_eigenvectors(const ShiftInvert& op, const Krylov& known, int wanted, bool above,
                                                   const std::function<void()>& heartbeat);

}  // namespace waveport::reduction
