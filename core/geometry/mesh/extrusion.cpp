#include "core/geometry/mesh/extrusion.h"

#include <algorithm>

#include "core/common/numbers.h"
#include "core/geometry/mesh/refine.h"
#include "core/geometry/simplex/prism.h"

namespace waveport::mesh {
namespace {

/// Each layer along an end is this many times as thick as the one before. Faster growth saves cells, but stretches
/// them.
constexpr double kLayerGrowth = 1.6;

/// A first layer starts at least this many misfits thick, so that a rough mouth stays below it once the layers have
/// been shrunk to fit, which divides them by less than 1 + kLayerGrowth.
constexpr double kLeastLayerInMisfits = 4;

/// Calls `visit` with each ridge of the facet opposite `side`.
void for_each_ridge(const Mesh& mesh, const Cell& cell, int side, const auto& visit) {
  for (int other = 0; other <= mesh.dimension; ++other) {
    if (other != side) visit(vertices_of(cell, facet_entity(mesh.dimension, side) ^ (1U << other)));
  }
}

/// Draws a mouth out along its end, as layers of prisms that are cut into simplices.
class Extruder {
 public:
  Extruder(Mesh& mesh, const domain::Domain& domain, const Opening& opening, int end, int order)
      : mesh_(mesh), opening_(opening), end_(end), order_(order), mouth_(mouth_of(mesh, end)) {
    for (int region = 0; region < count(domain.regions); ++region) {
      if (domain.regions[region].extent.end == end) material_ = mesh.material({region});
    }
    for (auto& [ridge, mark] : mouth_.rim) {
      Boundary side = mesh.boundaries[mark];
      if (side.kind == Boundary::Kind::kMirror) continue;
      if (!domain.mesh) side = {};
      side.sources = 0;
      side.wall = mesh.frame.inward(domain.ends[end].side_wall(continued_wall(side, domain)));
      mark = mesh.mark(side);
    }
  }

  void extrude(double length) {
    double thickness = kInfinity;
    for (const auto& [cell, side] : mouth_.facets)
      thickness = std::min(thickness, longest_edge(mesh_, mesh_.cells[cell]));
    thickness = std::max(thickness, kLeastLayerInMisfits * opening_.misfit);
    for (; heights_.back() < length; thickness *= kLayerGrowth) heights_.push_back(heights_.back() + thickness);
    const double shrink = length / heights_.back();
    for (double& height : heights_) height *= shrink;
    for (const auto& [index, side] : mouth_.facets) {
      const Cell base = mesh_.cells[index];
      const int joint = base.material == material_ ? kNone : mesh_.mark({.kind = Boundary::Kind::kInterface});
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

  /// What moves a point of the mouth to its level. Levels past the first lie exactly in their planes.
  [[nodiscard]] Vector lift(const Vector& foot, int level) const {
    const double height = heights_[level] - (foot - opening_.at).dot(opening_.direction);
    return level == 0 ? Vector::Zero() : Vector(height * opening_.direction);
  }

  int vertex_at(const Origin& origin) {
    const auto [entry, fresh] = vertices_.try_emplace(origin, origin.level == 0 ? origin.base : count(mesh_.vertices));
    const Vector foot = mesh_.vertices[origin.base];
    if (fresh && origin.level > 0) mesh_.vertices.emplace_back(foot + lift(foot, origin.level));
    origins_[entry->second] = origin;
    return entry->second;
  }

  void add_simplex(const Cell& base, const VertexSet& facet, int level, int turn, int joint) {
    VertexSet corners{};
    for (int i = 0; i <= mesh_.dimension; ++i) {
      const auto [foot, is_top] = simplex::prism_vertex(turn, i);
      corners[i] = vertex_at({facet[foot], is_top ? level : level - 1});
    }
    Cell& cell = mesh_.add_cell(corners);
    cell.material = material_;
    for (int side = 0; side <= mesh_.dimension; ++side) cell.marks[side] = mark_of(cell, side, joint);
    if (!mesh_.patches[base.patch].is_affine()) bend(cell, base);
  }

  /// Makes a new cell meet its curved base. In 3-D the rim may be curved too, and every level follows it.
  void bend(const Cell& cell, const Cell& base) {
    const auto target = [&](const Barycentric& point, const Vector& /*now*/) {
      Barycentric below = Barycentric::Zero();
      for (int i = 0; i <= mesh_.dimension; ++i) {
        below[std::ranges::find(base.vertices, origins_[cell.vertices[i]].base) - base.vertices.begin()] += point[i];
      }
      const Vector foot = mesh_.place(base, below).position;
      Vector raised = foot;
      for (int i = 0; i <= mesh_.dimension; ++i) raised += point[i] * lift(foot, origins_[cell.vertices[i]].level);
      return raised;
    };
    const auto is_raised = [&](int vertex) { return vertex != kNone && origins_[vertex].level > 0; };
    for (const simplex::Entity entity : simplex::entities(mesh_.dimension)) {
      if (simplex::entity_dimension(entity) < 1 || simplex::entity_dimension(entity) == mesh_.dimension) continue;
      if (mesh_.dimension == 2 && std::ranges::any_of(vertices_of(cell, entity), is_raised)) continue;
      mesh_.patches[cell.patch].bend(entity, order_, target);
    }
  }

  int mark_of(const Cell& cell, int side, int joint) {
    std::vector<int> bases;
    int levels = 0;
    for (int i = 0; i <= mesh_.dimension; ++i) {
      if (i == side) continue;
      const Origin& origin = origins_[cell.vertices[i]];
      levels += origin.level;
      if (!std::ranges::contains(bases, origin.base)) bases.push_back(origin.base);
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
  int end_, order_, material_ = 0;
  Mouth mouth_;
  std::vector<double> heights_{0};
  std::map<Origin, int> vertices_;
  std::map<int, Origin> origins_;
};

}  // namespace

const domain::Wall& continued_wall(const Boundary& rim, const domain::Domain& domain) {
  return rim.obstacle == kNone ? domain.wall : domain.obstacles[rim.obstacle].wall;
}

Mouth mouth_of(const Mesh& mesh, int end) {
  Mouth mouth;
  std::map<VertexSet, int> uses;
  std::map<VertexSet, int> walls;
  for (int index = 0; index < count(mesh.cells); ++index) {
    const Cell& cell = mesh.cells[index];
    for (int side = 0; side <= mesh.dimension; ++side) {
      if (cell.marks[side] == kNone) continue;
      const Boundary& boundary = mesh.boundaries[cell.marks[side]];
      if (boundary.end == end) mouth.facets.emplace_back(index, side);
      for_each_ridge(mesh, cell, side, [&](const VertexSet& ridge) {
        if (boundary.end == end) ++uses[ridge];
        if (boundary.kind == Boundary::Kind::kWall || boundary.mirror != kNone) walls[ridge] = cell.marks[side];
      });
    }
  }
  for (const auto& [ridge, facets] : uses) {
    // Where two ends meet there is no wall to continue, so each takes the guide's own: the first boundary.
    if (facets == 1) mouth.rim[ridge] = walls.contains(ridge) ? walls[ridge] : 0;
  }
  return mouth;
}

double extrude_end(Mesh& mesh, const domain::Domain& domain, const Opening& opening, int end, int order,
                   double length) {
  length = std::max(length, kLeastLayerInMisfits * opening.misfit);
  Extruder(mesh, domain, opening, end, order).extrude(length);
  return length;
}

}  // namespace waveport::mesh
