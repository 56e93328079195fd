#pragma once

#include "core/mesh/opening.h"
#include "core/mesh/wavelength.h"

namespace waveport::mesh {

/// The domain's mesh file, with layers of cells added along each end up to its cut.
[[nodiscard]] Mesh mesh_uploaded(const domain::Domain& domain, const std::vector<Opening>& openings,
                                 const Wavelength& wavelength, const Options& options);

}  // namespace waveport::mesh
