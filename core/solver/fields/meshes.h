#pragma once

#include "core/common/progress.h"
#include "core/geometry/mesh/mesh.h"
#include "core/geometry/mesh/unfolding.h"
#include "core/scattering/validity.h"

namespace waveport::solver {

/// A mesh to draw.
struct MeshedGuide {
  mesh::Mesh mesh;
  mesh::Unfolding unfolding;
};

/// That of a model's fine discretisation. Computed errors chose it, so the model is solved again.
[[nodiscard]] MeshedGuide fine_mesh(const domain::Domain& domain, const scattering::Validity& validity, double memory,
                                    const Progress& progress);

/// One that only follows the geometry.
[[nodiscard]] MeshedGuide plain_mesh(const domain::Domain& domain, const scattering::Validity& validity);

}  // namespace waveport::solver
