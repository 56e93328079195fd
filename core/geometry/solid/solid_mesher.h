#pragma once

#include "core/geometry/mesh/opening.h"
#include "core/geometry/mesh/wavelength.h"

namespace waveport::mesh {

/// Tetrahedra for a drawn solid guide, bent to its surfaces, none of them tangled.
[[nodiscard]] Mesh mesh_solid(const domain::Domain& domain, const std::vector<Opening>& openings,
                              const Wavelength& wavelength, const Options& options);

}  // namespace waveport::mesh
