#pragma once

#include <functional>
#include <vector>

#include "core/geometry/mesh/mesh.h"

/// All refinement is one operation: cutting edges, and every cell around them, in one global order. That keeps the
/// mesh conforming in any dimension.
namespace waveport::mesh {

/// Its two vertices, the lower first.
using Edge = std::pair<int, int>;

struct EdgeCut {
  int from, to;
  double share;  ///< How far from `from`.
};

/// Cuts the longest first. An edge that is listed again is cut once.
void cut_edges(Mesh& mesh, std::vector<EdgeCut> cuts);

/// Calls `visit` with the two vertices of each edge of `cell`.
void for_each_edge(const Mesh& mesh, const Cell& cell, const std::function<void(int, int)>& visit);

[[nodiscard]] double longest_edge(const Mesh& mesh, const Cell& cell);

/// Bisects the cells that are `too_coarse` on their longest edges, with Rivara's closure, which bounds their
/// angles. Returns whether there were any.
bool bisect(Mesh& mesh, const std::function<bool(const Cell&)>& too_coarse);

/// The same, but with no closure in a solid, where that would double the mesh for a few cells.
bool halve(Mesh& mesh, const std::function<bool(const Cell&)>& too_coarse);

}  // namespace waveport::mesh
