#include "core/imported/uploaded_mesh.h"

#include <Eigen/LU>
#include <algorithm>

#include "core/common/numbers.h"
#include "core/imported/uploaded_cells.h"
#include "core/imported/uploaded_ends.h"
#include "core/mesh/refine.h"

namespace waveport::mesh {
namespace {

/// Draws a mouth out along its end. Each prism is cut into simplices by the order of its vertices, so that
/// neighbours agree on their diagonals.
class Extruder {
 public:
  Extruder(Mesh& mesh, const Opening& opening, int end)
      : mesh_(mesh), opening_(opening), end_(end), mouth_(mouth_of(mesh, end)) {}

  void extrude(double length) {
    double thickness = kInfinity;
    for (const auto& [cell, side] : mouth_.facets)
      thickness = std::min(thickness, longest_edge(mesh_, mesh_.cells[cell]));
    for (; heights_.back() < length; thickness *= 1.6) heights_.push_back(heights_.back() + thickness);
    const double shrink = length / heights_.back();
    for (double& height : heights_) height *= shrink;
    for (const auto& [index, side] : mouth_.facets) {
      const Cell base = mesh_.cells[index];
      const int joint = base.material == 0 ? kNone : mesh_.mark({.kind = Boundary::Kind::kInterface});
      mesh_.cells[index].marks[side] = joint;
      const VertexSet facet = vertices_of(base, facet_entity(mesh_.dimension, side));
      for (int level = 1; level < count(heights_); ++level) {
        for (int turn = 0; turn < mesh_.dimension; ++turn) add_simplex(base, facet, level, turn, joint);
      }
    }
  }

 private:
  struct Origin {
    int base, level;
    auto operator<=>(const Origin&) const = default;
  };

  /// A point of the mouth, moved to its level. Levels past the first lie exactly in their planes.
  [[nodiscard]] Vector lift(int vertex, int level) const {
    const double height = heights_[level] - (mesh_.vertices[vertex] - opening_.at).dot(opening_.direction);
    return level == 0 ? Vector::Zero() : Vector(height * opening_.direction);
  }

  int vertex_at(const Origin& origin) {
    const auto [entry, fresh] = vertices_.try_emplace(origin, origin.level == 0 ? origin.base : count(mesh_.vertices));
    if (fresh && origin.level > 0)
      mesh_.vertices.emplace_back(mesh_.vertices[origin.base] + lift(origin.base, origin.level));
    origins_[entry->second] = origin;
    return entry->second;
  }

  void add_simplex(const Cell& base, const VertexSet& facet, int level, int turn, int joint) {
    VertexSet corners{};
    for (int i = 0; i <= mesh_.dimension; ++i) {
      corners[i] = i <= turn ? vertex_at({facet[i], level - 1}) : vertex_at({facet[i - 1], level});
    }
    Cell& cell = mesh_.add_cell(corners);
    for (int side = 0; side <= mesh_.dimension; ++side) cell.marks[side] = mark_of(cell, side, joint);
    if (mesh_.dimension == 2 || mesh_.patches[base.patch].is_affine()) return;
    const auto target = [&](const Barycentric& point, const Vector& /*now*/) {
      Barycentric below = Barycentric::Zero();
      Vector rise = Vector::Zero();
      for (int i = 0; i < 4; ++i) {
        const Origin& origin = origins_[cell.vertices[i]];
        below[std::ranges::find(base.vertices, origin.base) - base.vertices.begin()] += point[i];
        rise += point[i] * lift(origin.base, origin.level);
      }
      return Vector(mesh_.place(base, below).position + rise);
    };
    for (const simplex::Entity entity : simplex::entities(3)) {
      if (simplex::entity_dimension(entity) == 1) mesh_.patches[cell.patch].bend(entity, 2, target);
    }
  }

  int mark_of(const Cell& cell, int side, int joint) {
    std::vector<int> bases;
    int levels = 0;
    for (int i = 0; i <= mesh_.dimension; ++i) {
      if (i == side) continue;
      const Origin& origin = origins_[cell.vertices[i]];
      levels += origin.level;
      if (std::ranges::count(bases, origin.base) == 0) bases.push_back(origin.base);
    }
    if (levels == 0) return joint;
    if (levels == mesh_.dimension * (count(heights_) - 1))
      return mesh_.mark({.kind = Boundary::Kind::kCut, .end = end_});
    VertexSet ridge{kNone, kNone, kNone, kNone};
    std::ranges::sort(bases);
    std::ranges::copy(bases, ridge.begin());
    const auto wall = mouth_.rim.find(ridge);
    return wall == mouth_.rim.end() ? kNone : wall->second;
  }

  Mesh& mesh_;
  const Opening& opening_;
  int end_;
  Mouth mouth_;
  std::vector<double> heights_{0};
  std::map<Origin, int> vertices_;
  std::map<int, Origin> origins_;
};

}  // namespace

Mesh mesh_uploaded(const domain::Domain& domain, const std::vector<Opening>& openings, const Wavelength& wavelength,
                   const Options& options) {
  Mesh mesh = uploaded_cells(domain);
  for (int end = 0; end < count(openings); ++end) {
    mesh.cuts.push_back(options.ends[end].margin);
    Extruder(mesh, openings[end], end).extrude(mesh.cuts[end]);
  }
  double volume = 0;
  for (const Cell& cell : mesh.cells) volume += std::abs(mesh.place(cell, mesh.center()).jacobian.determinant());
  wavelength.check_volume(volume / (mesh.dimension == 2 ? 2 : 6), mesh.dimension);
  const auto too_coarse = [&](const Cell& cell) {
    return std::ranges::any_of(cell.marks, [&](int mark) {
      if (mark == kNone) return false;
      const Boundary& boundary = mesh.boundaries[mark];
      const double size = boundary.end != kNone ? options.ends[boundary.end].size : wavelength.wall_size(boundary.wall);
      return longest_edge(mesh, cell) > 1.6 * size;
    });
  };
  while (bisect(mesh, too_coarse)) check_unknowns(count(mesh.cells), 2, mesh.dimension);
  return mesh;
}

}  // namespace waveport::mesh
