#include "core/geometry/solid/bending.h"

#include <unordered_map>

#include "core/common/numbers.h"
#include "core/geometry/mesh/refine.h"

namespace waveport::mesh {
namespace {

/// Two faces join smoothly if the cosine between their normals is above this.
constexpr double kSmoothJoin = 0.97;

Vector straight_normal(const Mesh& mesh, const Cell& cell, int side) {
  return area_normal(mesh.place(cell, mesh.center()).jacobian, 3, side).normalized();
}

using Targets = std::unordered_map<VertexSet, std::vector<geometry::Surface>, VertexSetHash>;

/// Every edge of a curved face goes to where all the faces around it meet, and then each such face to its surface.
Targets targets_of(const Tetrahedra& tetrahedra) {
  const Mesh& mesh = tetrahedra.mesh;
  Targets targets;
  std::set<std::pair<VertexSet, int>> seen;
  const auto aim = [&](const VertexSet& key, int carrier) {
    if (seen.emplace(key, carrier).second) targets[key].push_back(tetrahedra.surfaces[carrier]);
  };
  for (const bool curved : {true, false}) {
    for_each_marked(mesh, [&](const Cell& cell, int side, const Boundary& boundary) {
      if ((boundary.carrier != kNone) != curved) return;
      for (const simplex::Entity entity : simplex::entities(3)) {
        if ((entity >> side & 1) != 0 || simplex::entity_dimension(entity) == 0) continue;
        const VertexSet key = vertices_of(cell, entity);
        if (curved) aim(key, boundary.carrier);
        // The plane goes first: where it is tangent to the surface, the edge is straight.
        if (!curved && targets.contains(key))
          targets[key].insert(targets[key].begin(),
                              geometry::plane_through(mesh.vertices[key[0]], straight_normal(mesh, cell, side)));
      }
    });
    for (const auto& [edge, carrier] : tetrahedra.rims) aim(edge, carrier);
  }
  return targets;
}

}  // namespace

void for_each_marked(const Mesh& mesh, const std::function<void(const Cell&, int, const Boundary&)>& visit) {
  for (const Cell& cell : mesh.cells) {
    for (int side = 0; side < 4; ++side) {
      if (cell.marks[side] != kNone) visit(cell, side, mesh.boundaries[cell.marks[side]]);
    }
  }
}

void part_folded_cells(Tetrahedra& tetrahedra) {
  Mesh& mesh = tetrahedra.mesh;
  std::vector<EdgeCut> cuts;
  for_each_marked(mesh, [&](const Cell& cell, int side, const Boundary& boundary) {
    for (int other = 0; other < 4 && boundary.carrier != kNone; ++other) {
      if (other == side || cell.marks[other] == kNone) continue;
      const VertexSet edge = vertices_of(cell, facet_entity(3, side) & facet_entity(3, other));
      const Vector middle = (mesh.vertices[edge[0]] + mesh.vertices[edge[1]]) / 2;
      const int carrier = mesh.boundaries[cell.marks[other]].carrier;
      const Vector normal =
          carrier == kNone ? straight_normal(mesh, cell, other) : tetrahedra.surfaces[carrier](middle).normal;
      if (std::abs(normal.dot(tetrahedra.surfaces[boundary.carrier](middle).normal)) > kSmoothJoin)
        cuts.push_back({cell.vertices[side], cell.vertices[other], 0.5});
    }
  });
  // An edge on a curved wall must keep its ends on it.
  const Targets targets = targets_of(tetrahedra);
  std::erase_if(cuts, [&](const EdgeCut& cut) {
    return targets.contains(vertices_of({{cut.from, cut.to, kNone, kNone}}, 3));
  });
  cut_edges(mesh, cuts);
  sort_vertices(mesh);
  mesh.patches.clear();
  for (const Cell& old : std::exchange(mesh.cells, {})) {
    Cell& cell = mesh.add_cell(old.vertices);
    cell.marks = old.marks;
    cell.material = old.material;
  }
}

Mesh bent(const Tetrahedra& tetrahedra, int order, const std::set<VertexSet>& straight) {
  const Targets targets = targets_of(tetrahedra);
  Mesh mesh = tetrahedra.mesh;
  for (const Cell& cell : mesh.cells) {
    for (const simplex::Entity entity : simplex::entities(3)) {
      const auto target = targets.find(vertices_of(cell, entity));
      if (target == targets.end() || straight.contains(target->first)) continue;
      mesh.patches[cell.patch].bend(entity, order, [&](const Barycentric& /*point*/, const Vector& now) {
        return geometry::project(now, target->second);
      });
    }
  }
  return mesh;
}

double misplaced_volume(const Mesh& mesh, const std::vector<geometry::Surface>& surfaces, int order) {
  const simplex::Rule& rule = simplex::quadrature(2, order + 4);
  double total = 0;
  for_each_marked(mesh, [&](const Cell& cell, int side, const Boundary& boundary) {
    double volume = 0;
    for (int i = 0; boundary.carrier != kNone && i < count(rule.points); ++i) {
      const auto [position, jacobian] = mesh.place(cell, simplex::on_entity(facet_entity(3, side), rule.points[i]));
      volume += rule.weights[i] * area_normal(jacobian, 3, side).norm() * surfaces[boundary.carrier](position).distance;
    }
    total += std::abs(volume);
  });
  return total;
}

}  // namespace waveport::mesh
