#include "core/geometry/solid/tetrahedralise.h"

#include <gmsh.h>

#include <algorithm>

#include "core/common/errors.h"
#include "core/common/numbers.h"
#include "core/geometry/solid/occ_entities.h"

namespace waveport::mesh {
namespace {

/// A face is on an exact surface if a grid of so many points each way is this near it, which allows for its spline.
constexpr int kSamples = 5;
constexpr double kOnSurface = 1e-5;
/// Surfaces that fit it equally to within this coincide.
constexpr double kSameSurface = 1e-9;
/// An edge of a wall bulges into the guide if its outward normals draw together by more than this angle.
constexpr double kReentrantTurn = 0.3;

/// The surface that the whole of a face lies on; kNone if there is none.
int carrier_of(int face, const std::vector<geometry::Surface>& surfaces) {
  std::vector<double> low;
  std::vector<double> high;
  gmsh::model::getParametrizationBounds(2, face, low, high);
  std::vector<double> parameters;
  for (int row = 0; row < kSamples; ++row) {
    for (int column = 0; column < kSamples; ++column)
      parameters.insert(parameters.end(), {std::lerp(low[0], high[0], (row + 0.5) / kSamples),
                                           std::lerp(low[1], high[1], (column + 0.5) / kSamples)});
  }
  std::vector<double> points;
  gmsh::model::getValue(2, face, parameters, points);
  int best = kNone;
  double least = kOnSurface;
  for (int index = 0; index < count(surfaces); ++index) {
    double worst = 0;
    for (int i = 0; i < count(points) && worst <= least; i += 3)
      worst = std::max(worst, std::abs(surfaces[index](Vector(&points[i])).distance));
    // Of surfaces that coincide the first is taken, so that their faces join smoothly.
    if (worst < least - kSameSurface) std::tie(least, best) = std::pair(worst, index);
  }
  return best;
}

class Reader {
 public:
  Reader(const SolidLayout& layout, const SampledModel& model, const Carriers& carriers)
      : layout_(layout),
        model_(model),
        carriers_(carriers),
        result_{.mesh = layout.mesh, .surfaces = &carriers.surfaces} {
    for (const auto& [tag, place] : node_places()) {
      index_[tag] = count(result_.mesh.vertices);
      result_.mesh.vertices.push_back(place);
    }
  }

  Tetrahedra read(const EdgeMiddles& middles) {
    for (const auto& [face, boundary] : layout_.faces) read_face(face, boundary);
    for (const auto& [volume, material] : layout_.materials) add_cells(vertices_on(kGmshTetrahedron, volume), material);
    for (const SolidLayout::Tip& tip : layout_.tips)
      add_cells(joined_to(tip.apex, kGmshTriangle, tip.caps), tip.material);
    check_facets();
    for (const auto& [nodes, middle] : middles) {
      if (!index_.contains(nodes.first) || !index_.contains(nodes.second)) continue;
      const VertexSet edge = edge_between(index_[nodes.first], index_[nodes.second]);
      if (!bent_.contains(edge) || result_.curves.contains(edge)) continue;
      const Vector along = (result_.mesh.vertices[edge[1]] - result_.mesh.vertices[edge[0]]).normalized();
      const Vector bow = middle - (result_.mesh.vertices[edge[0]] + result_.mesh.vertices[edge[1]]) / 2;
      result_.bows[edge] = bow - bow.dot(along) * along;
    }
    return std::move(result_);
  }

 private:
  struct Facet {
    int face, mark;
    int cells = 0;
  };

  /// Every facet has two cells, or else one cell and a mark.
  void check_facets() const {
    ByVertices<int> cells;
    for (const Cell& cell : result_.mesh.cells) {
      for (int side = 0; side < 4; ++side) ++cells[vertices_of(cell, facet_entity(3, side))];
    }
    const auto is_sound = [&](const auto& facet) {
      return facet.second == 2 || (facet.second == 1 && marks_.contains(facet.first));
    };
    if (!std::ranges::all_of(cells, is_sound) ||
        !std::ranges::all_of(marks_, [&](const auto& mark) { return cells.contains(mark.first); }))
      throw SolveFailed("Gmsh's tetrahedra do not follow a wall");
  }

  std::vector<int> vertices_on(int type, int entity) {
    std::vector<int> vertices;
    for (const std::size_t node : element_nodes(type, entity)) vertices.push_back(index_[node]);
    return vertices;
  }

  /// The simplices that the elements of some entities span with the vertex at an apex.
  std::vector<int> joined_to(const Vector& apex, int type, const std::set<int>& entities) {
    const std::vector<Vector>& vertices = result_.mesh.vertices;
    const auto nearest = std::ranges::min_element(vertices, {}, [&](const Vector& at) { return (at - apex).norm(); });
    const int corners = type == kGmshLine ? 2 : 3;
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
      if (tip.sides.contains(face)) return joined_to(tip.apex, kGmshLine, tip.sides.at(face));
    }
    return vertices_on(kGmshTriangle, face);
  }

  void add_cells(const std::vector<int>& nodes, int material) {
    if (nodes.empty()) throw SolveFailed("Gmsh left a part of the solid without elements");
    for (std::size_t i = 0; i < nodes.size(); i += 4) {
      Cell& cell = result_.mesh.add_cell({nodes[i], nodes[i + 1], nodes[i + 2], nodes[i + 3]});
      cell.material = material;
      for (int side = 0; side < 4; ++side) {
        const auto facet = marks_.find(vertices_of(cell, facet_entity(3, side)));
        if (facet == marks_.end()) continue;
        cell.marks[side] = facet->second.mark;
        if (facet->second.cells++ > 0 || bulges_into(cell, side, facet->second.face))
          result_.reentrant_faces.insert(facet->second.face);
      }
    }
  }

  [[nodiscard]] bool bulges_into(const Cell& cell, int side, int face) const {
    const auto sampled = model_.faces.find(face);
    if (sampled == model_.faces.end() || sampled->second.is_flat() || result_.reentrant_faces.contains(face))
      return false;
    const Vector outward = area_normal(result_.mesh.place(cell, result_.mesh.center()).jacobian, 3, side);
    std::vector<std::pair<Vector, Vector>> corners;
    for (int i = 0; i < 4; ++i) {
      if (i == side) continue;
      const Vector& point = result_.mesh.vertices[cell.vertices[i]];
      const Vector normal = sampled->second.nearest(point).normal;
      corners.emplace_back(point, normal.dot(outward) < 0 ? -normal : normal);
    }
    // The shortest side of a cell on a strip runs across the strip.
    const auto length = [&](int i) { return (corners[i].first - corners[(i + 1) % 3].first).norm(); };
    const int i = std::ranges::min(std::array{0, 1, 2}, {}, length);
    const auto& [point, normal] = corners[(i + 1) % 3];
    return (normal - corners[i].second).dot(point - corners[i].first) < -kReentrantTurn * length(i);
  }

  void read_face(int face, Boundary boundary) {
    const std::vector<int> nodes = triangles_on(face);
    if (carriers_.of_face.contains(face)) boundary.carrier = carriers_.of_face.at(face);
    const int mark = result_.mesh.mark(boundary);
    for (std::size_t i = 0; i < nodes.size(); i += 3) {
      marks_[vertices_of({{nodes[i], nodes[i + 1], nodes[i + 2], kNone}}, facet_entity(3, 3))] = {face, mark};
      for (int side = 0; side < 3; ++side) bent_.insert(edge_between(nodes[i + side], nodes[i + (side + 1) % 3]));
    }
    if (!model_.faces.contains(face)) return;
    for (const int curve : model_.faces.at(face).curves) {
      const std::vector<int> ends = vertices_on(kGmshLine, curve);
      for (std::size_t i = 0; i < ends.size(); i += 2)
        result_.curves[edge_between(ends[i], ends[i + 1])] = &model_.curves.at(curve);
    }
  }

  const SolidLayout& layout_;
  const SampledModel& model_;
  const Carriers& carriers_;
  Tetrahedra result_;
  std::unordered_map<std::size_t, int> index_;
  ByVertices<Facet> marks_;
  std::set<VertexSet> bent_;  ///< The edges of marked facets.
};

}  // namespace

Carriers::Carriers(const SolidLayout& layout) : surfaces(layout.surfaces) {
  for (const auto& [face, boundary] : layout.faces) {
    if (flat_normal(face)) continue;
    int& carrier = of_face[face] = carrier_of(face, layout.surfaces);
    if (carrier != kNone) continue;
    carrier = count(surfaces);
    surfaces.push_back(surface_of(face));
  }
}

Tetrahedra tetrahedralise(const GmshSession& session, const SolidLayout& layout, const SampledModel& model,
                          const Carriers& carriers, const SolidSizes& sizes, const EdgeMiddles& middles) {
  // In a volume Gmsh extends the longest edge at each node of the surface, so long cells do not shrink those inside.
  gmsh::option::setNumber("Mesh.MeshSizeExtendFromBoundary", 1);
  session.generate(3, [&](int, int, double x, double y, double z) { return sizes.at({x, y, z}); });
  session.check("fill the solid");
  return Reader(layout, model, carriers).read(middles);
}

}  // namespace waveport::mesh
