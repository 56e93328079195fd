#pragma once

#include "core/common/progress.h"
#include "core/spectral/shift_invert.h"

namespace waveport::spectral {

struct Eigenpairs {
  Eigen::ArrayXd values;
  Eigen::MatrixXd vectors;
};

/// The residual of a converged eigenpair, relative to its eigenvalue.
inline constexpr double kEigenTolerance = 1e-9;

/// The largest eigenvalues of `op`, by Lanczos's method on blocks, with no restart. It gives fewer than `wanted` if
/// it runs out of room or breaks down, and may miss copies of an eigenvalue that is repeated more than kBatch times.
///
/// Spectra takes one vector at a time, and so reads the whole factor and the whole basis from memory for each. Once
/// those outgrow the processor's caches, blocks are faster.
[[nodiscard]] Eigenpairs block_lanczos(const ShiftInvert& op, int wanted, const Progress& progress);

}  // namespace waveport::spectral
