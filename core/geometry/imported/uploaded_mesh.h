#pragma once

#include "core/geometry/mesh/opening.h"
#include "core/geometry/mesh/wavelength.h"

namespace waveport::mesh {

/// The domain's mesh file, with layers of cells added along each end up to its cut.
[[nodiscard]] Mesh mesh_uploaded(const domain::Domain& domain, const std::vector<Opening>& openings,
                                 const Wavelength& wavelength, const Options& options);

}  // namespace waveport::mesh
