#pragma once

#include <map>
#include <vector>

#include "core/geometry/mesh/opening.h"

namespace waveport::mesh {

/// Where an end meets a mesh that does not yet hold any of it. Those facets are marked as its cut.
struct Mouth {
  std::vector<std::pair<int, int>> facets;  ///< Each a cell and the vertex that it is opposite.
  std::map<VertexSet, int> rim;             ///< The wall at each ridge around it, which the end continues.
};

[[nodiscard]] Mouth mouth_of(const Mesh& mesh, int end);

/// The wall at a mouth's rim, as the document gives it.
[[nodiscard]] const domain::Wall& continued_wall(const Boundary& rim, const domain::Domain& domain);

/// Draws an end's mouth out for at least `length`, and returns how far. `order` is that of the curved cells there.
double extrude_end(Mesh& mesh, const domain::Domain& domain, const Opening& opening, int end, int order, double length);

}  // namespace waveport::mesh
