#pragma once

#include "core/scattering/model.h"

namespace waveport::solver {

/// The error by which a model is judged: that of S, relative to max(1, |S|), which nine in ten points across it meet;
/// or that of its eigenvalues, relative to max(1, |λ|), if that is larger. The few points beside a very narrow
/// resonance do not decide it.
[[nodiscard]] double model_error(const scattering::Model& model);

}  // namespace waveport::solver
