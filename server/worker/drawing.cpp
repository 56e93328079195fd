#include "server/worker/drawing.h"

#include <map>

#include "core/common/numbers.h"

namespace waveport::worker {
namespace {

using mesh::Boundary;
using mesh::kNone;

/// An edge, with the marked facets that it lies on.
struct Edge {
  const mesh::Cell* cell = nullptr;
  simplex::Entity entity = 0;
  std::vector<std::pair<int, mesh::Vector>> facets;  ///< Each a mark and a unit normal.
};

mesh::Barycentric along(simplex::Entity edge, double share) {
  return simplex::on_entity(edge, {1 - share, share, 0, 0});
}

std::map<mesh::VertexSet, Edge> edges_of(const mesh::Mesh& mesh) {
  std::map<mesh::VertexSet, Edge> edges;
  for (const mesh::Cell& cell : mesh.cells) {
    for (const simplex::Entity entity : simplex::entities(mesh.dimension)) {
      if (simplex::entity_dimension(entity) != 1) continue;
      Edge& edge = edges.try_emplace(vertices_of(cell, entity), Edge{&cell, entity}).first->second;
      for (int side = 0; side <= mesh.dimension; ++side) {
        if ((entity >> side & 1) != 0 || cell.marks[side] == kNone) continue;
        const mesh::Vector normal =
            mesh::area_normal(mesh.place(cell, along(entity, 0.5)).jacobian, mesh.dimension, side);
        edge.facets.emplace_back(cell.marks[side], normal.normalized());
      }
    }
  }
  return edges;
}

/// Null for an edge that is not drawn.
v1::Drawing::Lines* lines_for(const Edge& edge, const mesh::Mesh& mesh, bool with_mesh, v1::Drawing& drawing) {
  const bool solid = mesh.dimension == 3;
  const auto bends = [&](const auto& facet) { return std::abs(facet.second.dot(edge.facets[0].second)) < 0.97; };
  if (edge.facets.empty() || (solid && std::ranges::none_of(edge.facets, bends))) {
    return with_mesh && (!solid || !edge.facets.empty()) ? drawing.mutable_mesh() : nullptr;
  }
  const auto has = [&](Boundary::Kind kind) {
    return std::ranges::any_of(edge.facets,
                               [&](const auto& facet) { return mesh.boundaries[facet.first].kind == kind; });
  };
  if (has(Boundary::Kind::kCut)) return drawing.mutable_cuts();
  return has(Boundary::Kind::kInterface) ? drawing.mutable_interfaces() : drawing.mutable_walls();
}

}  // namespace

v1::Drawing draw(const mesh::Mesh& mesh, const domain::Domain& domain, bool with_mesh) {
  v1::Drawing drawing;
  drawing.set_dimension(mesh.dimension);
  std::vector<std::pair<mesh::Vector, double>> cuts(domain.ends.size(), {mesh::Vector::Zero(), 0});
  for (const auto& [vertices, edge] : edges_of(mesh)) {
    const double length = (mesh.vertices[vertices[0]] - mesh.vertices[vertices[1]]).norm();
    v1::Drawing::Lines* lines = length < 1e-5 ? nullptr : lines_for(edge, mesh, with_mesh, drawing);
    if (lines == nullptr) continue;
    const int steps = edge.facets.empty() || mesh.patches[edge.cell->patch].is_affine() ? 1 : 8;
    lines->add_sizes(steps + 1);
    for (int step = 0; step <= steps; ++step) {
      const mesh::Vector point = mesh.place(*edge.cell, along(edge.entity, static_cast<double>(step) / steps)).position;
      for (const double coordinate : mesh.frame.outward(point)) lines->add_points(static_cast<float>(coordinate));
    }
    for (const auto& [mark, normal] : edge.facets) {
      const int end = mesh.boundaries[mark].end;
      if (end == kNone) continue;
      cuts[end].first += length * (mesh.vertices[vertices[0]] + mesh.vertices[vertices[1]]) / 2;
      cuts[end].second += length;
    }
  }
  for (int end = 0; end < count(cuts); ++end) {
    drawing.add_ends(domain.ends[end].name);
    for (const double coordinate : mesh.frame.outward(cuts[end].first / std::max(cuts[end].second, 1e-300))) {
      drawing.add_end_points(static_cast<float>(coordinate));
    }
  }
  return drawing;
}

}  // namespace waveport::worker
