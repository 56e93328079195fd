#pragma once

#include "core/geometry/mesh/opening.h"
#include "core/geometry/mesh/wavelength.h"

namespace waveport::mesh {

/// Triangles for a drawn plane guide, bent to its exact curves, none of them tangled.
[[nodiscard]] Mesh mesh_plane(const domain::Domain& domain, const std::vector<Opening>& openings,
                              const Wavelength& wavelength, const Options& options);

}  // namespace waveport::mesh
