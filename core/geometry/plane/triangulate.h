#pragma once

#include <array>
#include <vector>

#include "core/geometry/mesh/size_field.h"

namespace waveport::mesh {

/// Straight triangles that fill `loops` (the outer one first) and have the `inner` segments as edges too. No point
/// is added on any of those; the new ones inside are appended to `points`.
[[nodiscard]] std::vector<std::array<int, 3>> triangulate(std::vector<Vector>& points,
                                                          const std::vector<std::vector<int>>& loops,
                                                          const std::vector<std::array<int, 2>>& inner,
                                                          const SizeField& sizes);

}  // namespace waveport::mesh
