#include "core/discretisation/grading/economy.h"

#include <algorithm>

#include "core/common/numbers.h"
#include "core/geometry/mesh/refine.h"
#include "core/geometry/mesh/size_field.h"

namespace waveport::mesh {

namespace {

/// The distance over which the field varies grows by this much for each unit of distance from a feature.
constexpr double kVariationGrowth = 0.7;
/// What an order gains on a cell as large as that distance.
constexpr double kGainPerOrder = 5;

}  // namespace

void economise(Mesh& mesh, const std::vector<int>& layers, const Options& options) {
  SizeField variation(options.phase / std::sqrt(options.band), kVariationGrowth);
  for (const Cell& cell : mesh.cells) {
    const double size = longest_edge(mesh, cell);
    const auto is_graded = [&](int vertex) { return vertex != kNone && layers[vertex] > 0; };
    double needed = std::ranges::any_of(cell.vertices, is_graded) || cell.material != 0 ? size : kInfinity;
    if (!mesh.patches[cell.patch].is_affine()) needed = size;
    for (const int mark : cell.marks) {
      if (mark == kNone) continue;
      const Boundary& boundary = mesh.boundaries[mark];
      if (boundary.end != kNone) needed = std::min(needed, options.ends[boundary.end].size);
      if (boundary.wall.lining != kNone) needed = std::min(needed, size);
      if (boundary.wall.robin < 0) needed = std::min(needed, -options.phase / boundary.wall.robin);
    }
    variation.require(mesh.place(cell, mesh.center()).position, needed);
  }
  for (Cell& cell : mesh.cells) {
    const double spare = variation.at(mesh.place(cell, mesh.center()).position) / longest_edge(mesh, cell);
    const double share = 1 - std::log(kGainPerOrder) / std::log(kGainPerOrder * std::max(spare, 1.0));
    cell.order -= std::clamp(static_cast<int>(share * options.base_order), 0, std::max(options.base_order - 2, 0));
  }
}

}  // namespace waveport::mesh
