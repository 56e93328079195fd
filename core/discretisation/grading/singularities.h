#pragma once

#include <map>
#include <set>
#include <vector>

#include "core/geometry/mesh/mesh.h"

namespace waveport::mesh {

/// A term strength · r^exponent of the solution, with r the distance to a corner (in 3-D, to an edge).
struct Singularity {
  double exponent;
  double strength;  ///< 1 for a typical corner; it falls to 0 as the angle nears one where the term is smooth.
};

/// Each by its rising vertices, with its least exponent.
using SingularEdges = std::map<std::pair<int, int>, double>;

struct SingularSet {
  std::vector<std::vector<Singularity>> terms;  ///< For each vertex.
  SingularEdges edges;                          ///< In 3-D, the edges that carry those terms.
};

/// From the walls, angles and materials as the mesh has them, so it serves drawn and uploaded meshes alike.
[[nodiscard]] SingularSet find_singularities(const Mesh& mesh, const domain::Domain& domain);

}  // namespace waveport::mesh
