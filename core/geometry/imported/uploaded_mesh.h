#pragma once

#include "core/geometry/mesh/opening.h"
#include "core/geometry/mesh/wavelength.h"

namespace waveport::mesh {

/// The cells of a domain's mesh file, curved as the file has them, with walls, interfaces and materials. The facets
/// of each end are marked as its cut. Vertices keep the indices of the file's points.
[[nodiscard]] Mesh uploaded_cells(const domain::Domain& domain);

/// The domain's mesh file, with layers of cells added along each end up to its cut.
[[nodiscard]] Mesh mesh_uploaded(const domain::Domain& domain, const std::vector<Opening>& openings,
                                 const Wavelength& wavelength, const Options& options);

}  // namespace waveport::mesh
