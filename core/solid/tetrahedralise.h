#pragma once

#include "core/mesh/size_field.h"
#include "core/solid/solid_layout.h"

namespace waveport::mesh {

/// Straight tetrahedra for the layout in Gmsh's current model, with their materials, marks and carriers.
/// `per_turn` elements go round a circle.
[[nodiscard]] Mesh tetrahedralise(const GmshSession& session, const SolidLayout& layout, const SizeField& sizes,
                                  double per_turn);

}  // namespace waveport::mesh
