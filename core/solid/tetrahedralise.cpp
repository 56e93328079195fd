#include "core/solid/tetrahedralise.h"

#include <gmsh.h>

#include <algorithm>
#include <unordered_map>

#include "core/common/errors.h"
#include "core/common/numbers.h"

namespace waveport::mesh {
namespace {

constexpr int kTriangle = 2;
constexpr int kTetrahedron = 4;

std::vector<std::size_t> element_nodes(int type, int entity) {
  std::vector<std::size_t> elements;
  std::vector<std::size_t> nodes;
  gmsh::model::mesh::getElementsByType(type, elements, nodes, entity);
  return nodes;
}

/// The surface that all the points lie on; kNone for a plane. A disk's rim alone would lie on its cylinder too, so
/// Gmsh says which faces are planes.
int carrier_of(int face, const std::vector<Vector>& points, const std::vector<geometry::Surface>& surfaces) {
  std::string type;
  gmsh::model::getType(2, face, type);
  if (type == "Plane") return kNone;
  int best = kNone;
  double least = 1e-4;
  for (int index = 0; index < count(surfaces); ++index) {
    double worst = 0;
    for (const Vector& point : points)
      worst = worst > least ? worst : std::max(worst, std::abs(surfaces[index](point).distance));
    // Of surfaces that coincide the first is taken, so that their faces join smoothly.
    if (worst < least - 1e-9) std::tie(least, best) = std::pair(worst, index);
  }
  if (best == kNone) throw SolveFailed("a curved face of the joined solids lies on none of their surfaces");
  return best;
}

}  // namespace

Mesh tetrahedralise(const GmshSession& session, const SolidLayout& layout, const SizeField& sizes, double per_turn) {
  gmsh::model::mesh::clear();
  gmsh::option::setNumber("Mesh.MeshSizeExtendFromBoundary", 1);
  gmsh::option::setNumber("Mesh.LcIntegrationPrecision", 1e-3);
  gmsh::option::setNumber("Mesh.MeshSizeFromCurvature", per_turn);
  gmsh::model::mesh::setSizeCallback([&](int, int, double x, double y, double z) { return sizes.at({x, y, z}); });
  gmsh::model::mesh::generate(3);
  session.check("mesh the solid");

  std::vector<std::size_t> tags;
  std::vector<double> coordinates;
  std::vector<double> unused;
  gmsh::model::mesh::getNodes(tags, coordinates, unused, -1, -1, false, false);
  Mesh mesh = layout.mesh;
  std::unordered_map<std::size_t, int> index;
  for (std::size_t i = 0; i < tags.size(); ++i) {
    index[tags[i]] = count(mesh.vertices);
    mesh.vertices.emplace_back(&coordinates[3 * i]);
  }
  std::unordered_map<VertexSet, int, VertexSetHash> marks;
  for (const auto& [face, given] : layout.faces) {
    const std::vector<std::size_t> nodes = element_nodes(kTriangle, face);
    std::vector<Vector> points;
    points.reserve(nodes.size());
    for (const std::size_t node : nodes) points.push_back(mesh.vertices[index[node]]);
    Boundary boundary = given;
    boundary.carrier = carrier_of(face, points, layout.surfaces);
    const int mark = mesh.mark(boundary);
    for (std::size_t i = 0; i < nodes.size(); i += 3) {
      marks[vertices_of({{index[nodes[i]], index[nodes[i + 1]], index[nodes[i + 2]], kNone}}, facet_entity(3, 3))] =
          mark;
    }
  }
  for (const auto& [volume, material] : layout.materials) {
    const std::vector<std::size_t> nodes = element_nodes(kTetrahedron, volume);
    if (nodes.empty()) throw SolveFailed("Gmsh left a part of the solid without elements");
    for (std::size_t i = 0; i < nodes.size(); i += 4) {
      Cell& cell = mesh.add_cell({index[nodes[i]], index[nodes[i + 1]], index[nodes[i + 2]], index[nodes[i + 3]]});
      cell.material = material;
      for (int side = 0; side < 4; ++side) {
        if (const auto mark = marks.find(vertices_of(cell, facet_entity(3, side))); mark != marks.end())
          cell.marks[side] = mark->second;
      }
    }
  }
  return mesh;
}

}  // namespace waveport::mesh
