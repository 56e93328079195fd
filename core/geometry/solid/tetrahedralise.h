#pragma once

#include "core/geometry/mesh/size_field.h"
#include "core/geometry/solid/solid_layout.h"

namespace waveport::mesh {

/// Straight cells with their materials, marks and carriers, and what they are to be bent to.
struct Tetrahedra {
  Mesh mesh;
  std::vector<geometry::Surface> surfaces;      ///< By carrier.
  std::vector<std::pair<VertexSet, int>> rims;  ///< Edges on the rims of thin walls, each with a second carrier.
};

/// For the layout in Gmsh's current model. `per_turn` elements go round a circle.
[[nodiscard]] Tetrahedra tetrahedralise(const GmshSession& session, const SolidLayout& layout, const SizeField& sizes,
                                        double per_turn);

}  // namespace waveport::mesh
