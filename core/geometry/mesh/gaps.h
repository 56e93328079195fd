#pragma once

#include <vector>

#include "core/document/domain.h"
#include "core/geometry/mesh/mesh.h"

namespace waveport::mesh {

/// For each of the domain's linings that has boundary layers, about the narrowest gap between it and a wall that faces
/// it, in the file's unit. It is the domain's size where there is none, and for the other linings.
[[nodiscard]] std::vector<double> narrowest_gaps(const Mesh& mesh, const domain::Domain& domain);

}  // namespace waveport::mesh
