#pragma once

#include <set>
#include <vector>

#include "core/geometry/mesh/mesh.h"

namespace waveport::mesh {

/// Gives each side of an inner wall its own vertices, and likewise each wedge where the guide pinches to a point.
/// Throws InvalidInput if that leaves more than one part. A sheet stays whole, so that its two sides are refined alike.
void slit_along_walls(Mesh& mesh, const domain::Domain& domain);

/// Throws InvalidInput for a guide in several parts. `obstacles` holds, for each part, those that bound it.
[[noreturn]] void refuse_parts(const domain::Domain& domain, const std::vector<std::set<int>>& obstacles);

[[noreturn]] void refuse_empty_guide(const domain::Domain& domain);

}  // namespace waveport::mesh
