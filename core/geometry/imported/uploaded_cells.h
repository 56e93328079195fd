#pragma once

#include "core/geometry/mesh/mesh.h"

namespace waveport::mesh {

/// The cells of a domain's mesh file, curved as the file has them, with walls, interfaces and materials. The facets
/// of each end are marked as its cut. Vertices keep the indices of the file's points.
[[nodiscard]] Mesh uploaded_cells(const domain::Domain& domain);

}  // namespace waveport::mesh
