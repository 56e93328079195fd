#pragma once

#include <map>
#include <vector>

#include "core/mesh/opening.h"

namespace waveport::mesh {

/// Where an end meets an uploaded mesh.
struct Mouth {
  std::vector<std::pair<int, int>> facets;  ///< Each a cell and the vertex that it is opposite.
  std::map<VertexSet, int> rim;             ///< The wall at each ridge around it, which the end continues.
};

[[nodiscard]] Mouth mouth_of(const Mesh& mesh, int end);

[[nodiscard]] std::vector<Opening> uploaded_openings(const domain::Domain& domain);

}  // namespace waveport::mesh
