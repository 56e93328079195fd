#pragma once

#include "core/geometry/solid/bending.h"

namespace waveport::mesh {

/// Replaces cells whose shape is below `poor` wherever that raises the worst shape among them. It removes an inner edge
/// and fills its ring of cells anew, or replaces an inner facet by an edge through it. No wall changes.
void swap_cells(Tetrahedra& tetrahedra, const ByVertices<Support>& supports, double poor);

}  // namespace waveport::mesh
