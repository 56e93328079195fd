#pragma once

#include "core/common/progress.h"
#include "core/mesh/mesh.h"
#include "core/scattering/coverage.h"

namespace waveport::solve {

// Meshes to draw.

/// That of a model's fine half. Computed errors chose it, so the model is solved again.
[[nodiscard]] mesh::Mesh fine_mesh(const domain::Domain& domain, const scattering::Coverage& coverage, double memory,
                                   const Progress& progress);

/// One that only follows the geometry.
[[nodiscard]] mesh::Mesh plain_mesh(const domain::Domain& domain, const scattering::Coverage& coverage);

}  // namespace waveport::solve
