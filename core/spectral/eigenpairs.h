#pragma once

#include "core/common/progress.h"
#include "core/spectral/shift_invert.h"

namespace waveport::spectral {

/// Orthonormal eigenvectors of the `wanted` or more lowest E_m, with none missing of the `below` that lie under
/// `edge`. Lanczos's method can drop copies of a repeated eigenvalue and still report success, so Spectra is run on
/// what is left until the count agrees.
[[nodiscard]] Eigen::MatrixXd lowest_eigenvectors(const ShiftInvert& op, int wanted, double edge, int below,
                                                  const Progress& progress);

}  // namespace waveport::spectral
