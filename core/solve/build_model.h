#pragma once

#include "core/common/numbers.h"
#include "core/common/progress.h"
#include "core/domain/domain.h"
#include "core/scattering/model.h"

namespace waveport::solve {

/// Solves a domain twice, and refines until the two agree to the tolerance across the band. If a limit stops it
/// first, the model says why and keeps its true error. With overrides the fine half is exactly as asked, and the
/// other half is the program's own choice, so the error is that of the user's discretisation.
[[nodiscard]] scattering::Model build_model(const domain::Domain& domain, const scattering::Coverage& wanted,
                                            double memory = kInfinity, const Progress& progress = ignore_progress);

}  // namespace waveport::solve
