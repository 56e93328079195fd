#include "core/geometry/solid/tetrahedralise.h"

#include <gmsh.h>

#include <algorithm>
#include <unordered_map>

#include "core/common/errors.h"
#include "core/common/numbers.h"
#include "core/geometry/solid/occ_entities.h"

namespace waveport::mesh {
namespace {

constexpr int kLine = 1;
constexpr int kTriangle = 2;
constexpr int kTetrahedron = 4;
/// A face is on an exact surface if about so many of its points are this near it, which allows for its spline.
constexpr int kSamples = 20;
constexpr double kOnSurface = 1e-5;
/// Surfaces that fit it equally to within this coincide.
constexpr double kSameSurface = 1e-9;
/// A rim is matched at these shares of it. Its ends lie on other surfaces too.
constexpr std::array kRimShares{0.1, 0.3, 0.5, 0.7, 0.9};
/// Gmsh integrates the sizes along a curve to this. A finer precision is slower, and moves no vertex that matters.
constexpr double kSizePrecision = 1e-3;

std::vector<std::size_t> element_nodes(int type, int entity) {
  std::vector<std::size_t> elements;
  std::vector<std::size_t> nodes;
  gmsh::model::mesh::getElementsByType(type, elements, nodes, entity);
  return nodes;
}

/// The surface before `last` that all the points lie on; kNone if there is none.
int carrier_of(const std::vector<Vector>& points, const std::vector<geometry::Surface>& surfaces, int last,
               int other = kNone) {
  int best = kNone;
  double least = kOnSurface;
  for (int index = 0; index < last; ++index) {
    double worst = 0;
    for (const Vector& point : points)
      worst = worst > least ? worst : std::max(worst, std::abs(surfaces[index](point).distance));
    // Of surfaces that coincide the first is taken, so that their faces join smoothly.
    if (worst < least - kSameSurface && index != other) std::tie(least, best) = std::pair(worst, index);
  }
  return best;
}

class Reader {
 public:
  explicit Reader(const SolidLayout& layout) : layout_(layout), result_{layout.mesh, layout.surfaces} {
    result_.surfaces.insert(result_.surfaces.end(), layout.rims.begin(), layout.rims.end());
    std::vector<std::size_t> tags;
    std::vector<double> coordinates;
    std::vector<double> unused;
    gmsh::model::mesh::getNodes(tags, coordinates, unused, -1, -1, false, false);
    for (std::size_t i = 0; i < tags.size(); ++i) {
      index_[tags[i]] = count(result_.mesh.vertices);
      result_.mesh.vertices.emplace_back(&coordinates[3 * i]);
    }
  }

  Tetrahedra read() {
    for (const auto& [face, boundary] : layout_.faces) read_face(face, boundary);
    for (const auto& [volume, material] : layout_.materials) add_cells(vertices_on(kTetrahedron, volume), material);
    for (const SolidLayout::Tip& tip : layout_.tips) add_cells(joined_to(tip.apex, kTriangle, tip.caps), tip.material);
    if (std::ranges::any_of(marks_, [](const auto& mark) { return mark.second.second == 0; }))
      throw SolveFailed("Gmsh's tetrahedra do not follow a wall");
    return std::move(result_);
  }

 private:
  std::vector<int> vertices_on(int type, int entity) {
    std::vector<int> vertices;
    for (const std::size_t node : element_nodes(type, entity)) vertices.push_back(index_[node]);
    return vertices;
  }

  /// The simplices that the elements of some entities span with the vertex at an apex.
  std::vector<int> joined_to(const Vector& apex, int type, const std::set<int>& entities) {
    const std::vector<Vector>& vertices = result_.mesh.vertices;
    const auto nearest = std::ranges::min_element(vertices, {}, [&](const Vector& at) { return (at - apex).norm(); });
    const int corners = type == kLine ? 2 : 3;
    std::vector<int> simplices;
    for (const int entity : entities) {
      for (int taken = 0; const int vertex : vertices_on(type, entity)) {
        simplices.push_back(vertex);
        if (++taken % corners == 0) simplices.push_back(static_cast<int>(nearest - vertices.begin()));
      }
    }
    return simplices;
  }

  std::vector<int> triangles_on(int face) {
    for (const SolidLayout::Tip& tip : layout_.tips) {
      if (tip.sides.contains(face)) return joined_to(tip.apex, kLine, tip.sides.at(face));
    }
    return vertices_on(kTriangle, face);
  }

  void add_cells(const std::vector<int>& nodes, int material) {
    if (nodes.empty()) throw SolveFailed("Gmsh left a part of the solid without elements");
    for (std::size_t i = 0; i < nodes.size(); i += 4) {
      Cell& cell = result_.mesh.add_cell({nodes[i], nodes[i + 1], nodes[i + 2], nodes[i + 3]});
      cell.material = material;
      for (int side = 0; side < 4; ++side) {
        const auto mark = marks_.find(vertices_of(cell, facet_entity(3, side)));
        if (mark != marks_.end()) cell.marks[side] = mark->second.first;
        if (mark != marks_.end()) ++mark->second.second;
      }
    }
  }

  void read_face(int face, Boundary boundary) {
    const std::vector<int> nodes = triangles_on(face);
    if (!flat_normal(face)) {
      // Vertices alone could all lie on the rims of a narrow face, which other surfaces share.
      const geometry::Surface own = surface_of(face);
      std::vector<Vector> points;
      for (int i = 0; i < count(nodes); i += 3 * (1 + count(nodes) / kSamples / 3)) {
        const auto corner = [&](int place) -> const Vector& { return result_.mesh.vertices[nodes[i + place]]; };
        points.push_back(geometry::project((corner(0) + corner(1) + corner(2)) / 3, {own}));
      }
      boundary.carrier = carrier_of(points, result_.surfaces, count(layout_.surfaces));
      if (boundary.carrier == kNone) {
        boundary.carrier = count(result_.surfaces);
        result_.surfaces.push_back(own);
      }
    }
    const int mark = result_.mesh.mark(boundary);
    for (std::size_t i = 0; i < nodes.size(); i += 3)
      marks_[vertices_of({{nodes[i], nodes[i + 1], nodes[i + 2], kNone}}, facet_entity(3, 3))] = {mark, 0};
    if (layout_.rimmed_faces.contains(face)) read_rims(face, boundary.carrier);
  }

  /// A free rim has no second face to give its shape.
  void read_rims(int face, int own) {
    for (const int curve : boundary_of({{2, face}})) {
      const int carrier = carrier_of(curve_points(curve, {kRimShares.begin(), kRimShares.end()}), result_.surfaces,
                                     count(layout_.surfaces) + count(layout_.rims), own);
      const std::vector<int> nodes = vertices_on(kLine, curve);
      for (std::size_t i = 0; carrier != kNone && i < nodes.size(); i += 2)
        result_.rims.emplace_back(vertices_of({{nodes[i], nodes[i + 1], kNone, kNone}}, 3), carrier);
    }
  }

  const SolidLayout& layout_;
  Tetrahedra result_;
  std::unordered_map<std::size_t, int> index_;
  std::unordered_map<VertexSet, std::pair<int, int>, VertexSetHash> marks_;  ///< With how many cells have the facet.
};

}  // namespace

Tetrahedra tetrahedralise(const GmshSession& session, const SolidLayout& layout, const SizeField& sizes,
                          double per_turn) {
  gmsh::model::mesh::clear();
  gmsh::option::setNumber("Mesh.MeshOnlyVisible", 1);
  gmsh::option::setNumber("Mesh.MeshSizeExtendFromBoundary", 1);
  gmsh::option::setNumber("Mesh.LcIntegrationPrecision", kSizePrecision);
  gmsh::option::setNumber("Mesh.MeshSizeFromCurvature", per_turn);
  gmsh::model::mesh::setSizeCallback([&](int, int, double x, double y, double z) { return sizes.at({x, y, z}); });
  gmsh::model::mesh::generate(3);
  session.check("mesh the solid");
  return Reader(layout).read();
}

}  // namespace waveport::mesh
