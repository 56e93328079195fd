#pragma once

#include <array>
#include <functional>
#include <vector>

#include "core/geometry/mesh/gmsh_session.h"
#include "core/geometry/mesh/mesh.h"

namespace waveport::mesh {

/// Straight triangles that fill `loops` (the outer one first) and have the `inner` segments as edges too. No point
/// is added on any of those; the new ones inside are appended to `points`. A segment from a point to itself fixes just
/// that point. The session's own model is left as it is.
[[nodiscard]] std::vector<std::array<int, 3>> triangulate(const GmshSession& session, std::vector<Vector>& points,
                                                          const std::vector<std::vector<int>>& loops,
                                                          const std::vector<std::array<int, 2>>& inner,
                                                          const std::function<double(const Vector&)>& size_at);

}  // namespace waveport::mesh
