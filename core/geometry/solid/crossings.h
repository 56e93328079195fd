#pragma once

#include <array>
#include <cstddef>
#include <vector>

#include "core/geometry/mesh/mesh.h"

namespace waveport::mesh {

/// A place where a mesh is not valid, and about how large its cells are there.
struct Flaw {
  Vector place;
  double size;
};

struct Triangle {
  std::array<std::size_t, 3> nodes;
  std::array<Vector, 3> corners;
};

/// Where one triangle passes through another, or lies folded flat upon it. No tetrahedra can fill such a surface.
[[nodiscard]] std::vector<Flaw> find_crossings(std::vector<Triangle> triangles);

}  // namespace waveport::mesh
