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

/// Beyond a mirror lies the image of each facet.
void reflect_facets(Edge& edge, const mesh::Mesh& mesh) {
  const auto mirrors = std::ranges::partition(
      edge.facets, [&](const auto& facet) { return mesh.boundaries[facet.first].mirror == kNone; });
  const std::vector normals(mirrors.begin(), mirrors.end());
  edge.facets.erase(mirrors.begin(), mirrors.end());
  for (int i = 0, own = count(edge.facets); i < own && !normals.empty(); ++i) {
    const auto [mark, normal] = edge.facets[i];
    edge.facets.emplace_back(mark, normal - 2 * normal.dot(normals[0].second) * normals[0].second);
  }
}

class Draughtsman {
 public:
  Draughtsman(const mesh::Mesh& mesh, const mesh::Unfolding& unfolding, const domain::Domain& domain, bool with_mesh)
      : mesh_(mesh), unfolding_(unfolding), domain_(domain), with_mesh_(with_mesh), cuts_(domain.ends.size()) {}

  v1::Drawing draw() {
    drawing_.set_dimension(domain_.dimension);
    for (auto& [vertices, edge] : edges_of(mesh_)) {
      reflect_facets(edge, mesh_);
      if ((mesh_.vertices[vertices[0]] - mesh_.vertices[vertices[1]]).norm() >= kLeastLength) draw_edge(edge);
      for (int i = 0; unfolding_.is_turned && i < 2; ++i) {
        std::vector<std::pair<int, mesh::Vector>>& around = rings_[vertices[i]].facets;
        around.append_range(edge.facets);
      }
    }
    for (const auto& [vertex, ring] : rings_) {
      if (!is_crease(ring, kLeastRingCosine)) continue;
      std::vector<mesh::Vector> points;
      for (int step = 0; step <= images(); ++step)
        points.push_back(unfolding_.images[step % images()] * mesh_.vertices[vertex]);
      add_line(lines_for(ring), points);
    }
    if (with_mesh_ && mesh_.dimension == 3)
      std::ranges::for_each(mesh_.cells, [&](const mesh::Cell& cell) { shade_facets(cell); });
    for (int end = 0; end < count(cuts_); ++end) {
      drawing_.add_ends(domain_.ends[end].name);
      add_point(*drawing_.mutable_end_points(), cuts_[end].center());
    }
    return std::move(drawing_);
  }

 private:
  /// Shorter edges, as in the layers at a corner, are too small to see.
  static constexpr double kLeastLength = 1e-5;
  /// Facets meet at a crease if the cosine between them is below this. Those of a meridian plane are compared at their
  /// middles, and may be as far apart as the ends of a curved one.
  static constexpr double kLeastCosine = 0.97, kLeastRingCosine = 0.6;
  /// A curved edge is drawn in this many steps, and a curved wall in this many.
  static constexpr int kLineSteps = 8, kSurfaceSteps = 3;

  [[nodiscard]] int images() const { return count(unfolding_.images); }

  static bool is_crease(const Edge& edge, double least) {
    // A rim has just the two sides of its thin wall.
    const bool is_rim = count(edge.facets) == 2 && edge.facets[0].second.dot(edge.facets[1].second) < -least &&
                        edge.facets[0].first == edge.facets[1].first;
    return is_rim || std::ranges::any_of(edge.facets, [&](const auto& facet) {
             return std::abs(facet.second.dot(edge.facets[0].second)) < least;
           });
  }

  v1::Drawing::Lines& lines_for(const Edge& edge) {
    const auto has = [&](Boundary::Kind kind) {
      return std::ranges::any_of(edge.facets,
                                 [&](const auto& facet) { return mesh_.boundaries[facet.first].kind == kind; });
    };
    if (has(Boundary::Kind::kCut)) return *drawing_.mutable_cuts();
    return has(Boundary::Kind::kInterface) ? *drawing_.mutable_interfaces() : *drawing_.mutable_walls();
  }

  void add_point(google::protobuf::RepeatedField<float>& list, const mesh::Vector& point) const {
    for (const double coordinate : geometry::Frame::of(domain_).outward(point))
      list.Add(static_cast<float>(coordinate));
  }

  void add_line(v1::Drawing::Lines& lines, const std::vector<mesh::Vector>& points) const {
    lines.add_sizes(count(points));
    for (const mesh::Vector& point : points) add_point(*lines.mutable_points(), point);
  }

  void add_triangle(const std::array<mesh::Vector, 3>& corners, int end) {
    for (const mesh::Vector& corner : corners) add_point(*drawing_.mutable_triangles(), corner);
    drawing_.add_triangle_ends(end);
  }

  [[nodiscard]] std::vector<mesh::Vector> points_of(const Edge& edge, int curved_steps, int image) const {
    const int steps = edge.facets.empty() || mesh_.patches[edge.cell->patch].is_affine() ? 1 : curved_steps;
    std::vector<mesh::Vector> points;
    for (int step = 0; step <= steps; ++step)
      points.push_back(unfolding_.images[image] *
                       mesh_.place(*edge.cell, along(edge.entity, static_cast<double>(step) / steps)).position);
    return points;
  }

  /// A meridian plane is drawn on both sides of its axis.
  void draw_edge(const Edge& edge) {
    const bool is_outline = !edge.facets.empty() && (mesh_.dimension == 2 || is_crease(edge, kLeastCosine));
    const bool is_shown = is_outline || (with_mesh_ && (mesh_.dimension == 2 || !edge.facets.empty()));
    for (int image = 0; is_shown && image < images(); ++image) {
      const std::vector<mesh::Vector> points = points_of(edge, kLineSteps, image);
      if (!unfolding_.is_turned || 2 * image % images() == 0)
        add_line(is_outline ? lines_for(edge) : *drawing_.mutable_mesh(), points);
      for (const auto& [mark, normal] : edge.facets) {
        const int end = mesh_.boundaries[mark].end;
        if (end != kNone) cuts_[unfolding_.end_in(image, end)].extend(points.front()).extend(points.back());
      }
    }
    if (!with_mesh_ || !unfolding_.is_turned || edge.facets.empty()) return;
    const Boundary& boundary = mesh_.boundaries[edge.facets[0].first];
    for (int image = 0; boundary.kind != Boundary::Kind::kInterface && image < images(); ++image) {
      const std::vector<mesh::Vector> here = points_of(edge, kSurfaceSteps, image);
      const std::vector<mesh::Vector> next = points_of(edge, kSurfaceSteps, (image + 1) % images());
      for (int i = 1; i < count(here); ++i) {
        add_triangle({here[i - 1], here[i], next[i]}, boundary.end);
        add_triangle({here[i - 1], next[i], next[i - 1]}, boundary.end);
      }
    }
  }

  void shade_facets(const mesh::Cell& cell) {
    const int steps = mesh_.patches[cell.patch].is_affine() ? 1 : kSurfaceSteps;
    for (int side = 0; side < 4; ++side) {
      if (cell.marks[side] == kNone) continue;
      const Boundary& boundary = mesh_.boundaries[cell.marks[side]];
      if (boundary.kind != Boundary::Kind::kWall && boundary.kind != Boundary::Kind::kCut) continue;
      for (int image = 0; image < images(); ++image) {
        const auto at = [&](int i, int j) -> mesh::Vector {
          const mesh::Barycentric point = mesh::Barycentric(i, j, steps - i - j, 0) / steps;
          return unfolding_.images[image] *
                 mesh_.place(cell, simplex::on_entity(mesh::facet_entity(3, side), point)).position;
        };
        const int end = boundary.end == kNone ? kNone : unfolding_.end_in(image, boundary.end);
        for (int place = 0; place < steps * steps; ++place) {
          const int i = place / steps;
          const int j = place % steps;
          if (i + j < steps) add_triangle({at(i, j), at(i + 1, j), at(i, j + 1)}, end);
          if (i + j + 1 < steps) add_triangle({at(i + 1, j), at(i + 1, j + 1), at(i, j + 1)}, end);
        }
      }
    }
  }

  const mesh::Mesh& mesh_;
  const mesh::Unfolding& unfolding_;
  const domain::Domain& domain_;
  bool with_mesh_;
  std::vector<Eigen::AlignedBox3d> cuts_;
  std::map<int, Edge> rings_;  ///< Each vertex of a meridian plane is an edge of the solid.
  v1::Drawing drawing_;
};

}  // namespace

v1::Drawing draw(const mesh::Mesh& mesh, const mesh::Unfolding& unfolding, const domain::Domain& domain,
                 bool with_mesh) {
  return Draughtsman(mesh, unfolding, domain, with_mesh).draw();
}

}  // namespace waveport::worker
