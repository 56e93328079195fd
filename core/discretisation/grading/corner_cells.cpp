#include "core/discretisation/grading/corner_cells.h"

#include <Eigen/Geometry>
#include <algorithm>

#include "core/common/numbers.h"
#include "core/geometry/mesh/refine.h"

namespace waveport::mesh {
namespace {

/// A corner that needs this many layers is strong enough for the cells beside it to matter.
constexpr int kStrongLayers = 8;
/// A cell is bisected if it is longer than this many times its distance from such a corner. Less adds cells, and
/// more lets one cell set the error.
constexpr double kMostSizePerDistance = 2.1;
constexpr int kEveningPasses = 3;

/// Cells must meet the singular set in one vertex or one singular edge, so part its vertices from each other.
void separate(Mesh& mesh, const std::vector<int>& layers, const SingularEdges& singular) {
  std::vector<EdgeCut> cuts;
  for (const Cell& cell : mesh.cells) {
    for_each_edge(mesh, cell, [&](int a, int b) {
      if (layers[a] == 0 || layers[b] == 0 || singular.contains(std::minmax(a, b))) return;
      cuts.push_back({a, b, 0.5});
    });
  }
  cut_edges(mesh, cuts);
}

/// A mesher may leave a large cell close to a corner, or a lopsided one at it. That cell would set the error, and by
/// chance: a finer mesh could be no better than a coarser one, and their difference no estimate.
void even_out_corners(Mesh& mesh, const std::vector<int>& layers) {
  std::vector<int> corners;
  for (int vertex = 0; vertex < count(layers); ++vertex) {
    if (layers[vertex] >= kStrongLayers) corners.push_back(vertex);
  }
  const auto crowds_a_corner = [&](const Cell& cell) {
    const double size = longest_edge(mesh, cell);
    return std::ranges::any_of(corners, [&](int corner) {
      double nearest = kInfinity;
      for (int i = 0; i < 3; ++i) {
        const double distance = (mesh.vertices[cell.vertices[i]] - mesh.vertices[corner]).norm();
        if (distance > 0) nearest = std::min(nearest, distance);
      }
      return size > kMostSizePerDistance * nearest;
    });
  };
  for (int pass = 0; pass < kEveningPasses && bisect(mesh, crowds_a_corner);) ++pass;
}

/// Every layer repeats the shape of the cells at a corner or along an edge, and one wide cell would set the error of
/// them all. So the edge opposite is cut where the angle is halved.
void narrow_fans(Mesh& mesh, const std::vector<int>& layers, const SingularEdges& singular,
                 const Tuning::Cells& tuning) {
  const bool solid = mesh.dimension == 3;

  const auto is_deep = [&](int vertex) { return vertex < count(layers) && layers[vertex] >= tuning.fan_layers; };
  std::vector<EdgeCut> cuts;
  for (const Cell& cell : mesh.cells) {
    for_each_edge(mesh, cell, [&](int a, int b) {
      std::vector<int> ridge;
      std::ranges::copy_if(cell.vertices, std::back_inserter(ridge),
                           [&](int v) { return v != a && v != b && v != kNone; });
      if (!std::ranges::all_of(ridge, is_deep) || (solid && !singular.contains(std::minmax(ridge[0], ridge[1]))))
        return;
      const Vector& foot = mesh.vertices[ridge[0]];
      const Vector axis = solid ? (mesh.vertices[ridge[1]] - foot).normalized() : Vector(Vector::UnitZ());
      const Vector first = axis.cross(mesh.vertices[a] - foot);
      const Vector second = axis.cross(mesh.vertices[b] - foot);
      if (first.normalized().dot(second.normalized()) > std::cos(tuning.widest_fan)) return;
      cuts.push_back({a, b, first.norm() / (first.norm() + second.norm())});
    });
  }
  cut_edges(mesh, cuts);
}

}  // namespace

void shape_corner_cells(Mesh& mesh, const std::vector<int>& layers, const SingularEdges& singular,
                        const Tuning::Cells& tuning) {
  separate(mesh, layers, singular);
  if (tuning.evens_out) even_out_corners(mesh, layers);
  for (int pass = 0; pass < tuning.fan_passes; ++pass) narrow_fans(mesh, layers, singular, tuning);
}

}  // namespace waveport::mesh
