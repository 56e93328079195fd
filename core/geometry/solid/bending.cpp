#include "core/geometry/solid/bending.h"

#include <Eigen/Geometry>
#include <algorithm>
#include <utility>

#include "core/common/numbers.h"
#include "core/geometry/simplex/quadrature.h"

namespace waveport::mesh {
namespace {

/// Cells bend by polynomials of these degrees. Each step of two gains about a hundredfold, unless the surface is rough.
constexpr int kLeastGeometryOrder = 4, kMostGeometryOrder = 12;
constexpr double kLeastGeometryGain = 1.3;

Vector straight_normal(const Mesh& mesh, const Cell& cell, int side) {
  const auto corner = [&](int step) -> const Vector& { return mesh.vertices[cell.vertices[(side + step) % 4]]; };
  return (corner(2) - corner(1)).cross(corner(3) - corner(1)).normalized();
}

Vector chord_middle(const Mesh& mesh, const VertexSet& edge) {
  return (mesh.vertices[edge[0]] + mesh.vertices[edge[1]]) / 2;
}

/// The parabola of an edge of a cell, at a point of that edge.
Vector on_parabola(const Vector& chord, const Vector& bow, const Barycentric& point) {
  return chord + 2 * (1 - point.squaredNorm()) * bow;
}

/// How an edge or a facet bends. All of its cells ask for the same points in the same order, so it keeps them.
struct Fit {
  int order;
  const Support* support;  ///< None for an edge that is only bowed.
  Vector bow;
  std::vector<Vector> points;

  /// Returns the largest misfit.
  double bend(simplex::Patch& patch, simplex::Entity entity) {
    return patch.bend(entity, order, [&, next = 0](const Barycentric& point, const Vector& now) mutable {
      const Vector near = on_parabola(now, bow, point);
      if (next == count(points)) points.push_back(support != nullptr ? support->project(near) : near);
      return points[next++];
    });
  }

  void raise_order(const simplex::Patch& patch, simplex::Entity entity, double precision) {
    for (double last = kInfinity; order < kMostGeometryOrder; order += 2, points.clear()) {
      simplex::Patch trial = patch;
      const double misfit = bend(trial, entity);
      if (misfit <= precision || kLeastGeometryGain * misfit > std::exchange(last, misfit)) break;
    }
  }
};

/// Gives each cell a straight patch of its own, at the places that its vertices now have.
void renew_patches(Mesh& mesh) {
  sort_vertices(mesh);
  mesh.patches.clear();
  for (const Cell& old : std::exchange(mesh.cells, {})) {
    Cell& cell = mesh.add_cell(old.vertices);
    cell.marks = old.marks;
    cell.material = old.material;
  }
}

}  // namespace

void for_each_marked(const Mesh& mesh, const std::function<void(const Cell&, int, const Boundary&)>& visit) {
  for (const Cell& cell : mesh.cells) {
    for (int side = 0; side < 4; ++side) {
      if (cell.marks[side] != kNone) visit(cell, side, mesh.boundaries[cell.marks[side]]);
    }
  }
}

Vector Support::project(const Vector& point) const {
  return curve != nullptr ? curve->project(point) : geometry::project(point, surfaces);
}

ByVertices<Support> supports_of(const Tetrahedra& tetrahedra) {
  const Mesh& mesh = tetrahedra.mesh;
  ByVertices<Support> supports;
  std::set<std::pair<VertexSet, int>> seen;
  for_each_marked(mesh, [&](const Cell& cell, int side, const Boundary& boundary) {
    for (const simplex::Entity entity : simplex::entities(3)) {
      const VertexSet key = vertices_of(cell, entity);
      if ((entity >> side & 1) != 0 || !seen.emplace(key, boundary.carrier).second) continue;
      Support& support = supports[key];
      support.is_curved = support.is_curved || boundary.carrier != kNone;
      if (boundary.carrier != kNone) {
        support.surfaces.push_back((*tetrahedra.surfaces)[boundary.carrier]);
      } else {
        support.surfaces.insert(support.surfaces.begin(),
                                geometry::plane_through(mesh.vertices[key[0]], straight_normal(mesh, cell, side)));
      }
    }
  });
  for (const auto& [edge, curve] : tetrahedra.curves) {
    supports[edge] = {curve, {}, !curve->is_straight};
    for (int end = 0; end < 2; ++end) supports[{edge[end], kNone, kNone, kNone}].curve = curve;
  }
  return supports;
}

void bow_to_walls(Tetrahedra& tetrahedra, const ByVertices<Support>& supports) {
  for (const auto& [key, support] : supports) {
    if (!support.is_curved || key[1] == kNone || key[2] != kNone) continue;
    const Vector middle = chord_middle(tetrahedra.mesh, key);
    const Vector bow = support.project(support.curve != nullptr ? middle : middle + tetrahedra.bow_of(key)) - middle;
    // A cell is worst at its vertices, so the parabola on a curve is given the tangents of the arc, and not its middle.
    const double tangent = bow.norm() / (tetrahedra.mesh.vertices[key[0]] - middle).norm();
    tetrahedra.bows[key] = bow / (support.curve != nullptr ? std::max(1 - square(tangent), 0.5) : 1);
  }
}

void halve_edges(Tetrahedra& tetrahedra, const std::vector<Edge>& edges) {
  Mesh& mesh = tetrahedra.mesh;
  const ByVertices<Support> supports = supports_of(tetrahedra);
  renew_patches(mesh);
  std::vector<EdgeCut> cuts;
  std::vector<std::pair<Vector, VertexSet>> middles;
  for (const auto& [from, to] : edges) {
    cuts.push_back({from, to, 0.5});
    middles.emplace_back(chord_middle(mesh, edge_between(from, to)), edge_between(from, to));
  }
  const int old_vertices = count(mesh.vertices);
  cut_edges(mesh, cuts);
  for (int vertex = old_vertices; vertex < count(mesh.vertices); ++vertex) {
    const VertexSet edge = std::ranges::min(middles, {}, [&](const auto& middle) {
                             return (middle.first - mesh.vertices[vertex]).squaredNorm();
                           }).second;
    const Vector bow = tetrahedra.bow_of(edge);
    tetrahedra.bows.erase(edge);
    if (!supports.contains(edge) || !supports.at(edge).is_curved) continue;
    mesh.vertices[vertex] += bow;
    for (int end = 0; end < 2; ++end) tetrahedra.bows[edge_between(edge[end], vertex)] = bow / 4;
  }
  renew_patches(mesh);
}

Mesh bent(const Tetrahedra& tetrahedra, double precision, const std::set<VertexSet>& straight) {
  const ByVertices<Support> supports = supports_of(tetrahedra);
  ByVertices<Fit> fits;
  Mesh mesh = tetrahedra.mesh;
  renew_patches(mesh);
  for (const Cell& cell : mesh.cells) {
    simplex::Patch& patch = mesh.patches[cell.patch];
    for (const simplex::Entity entity : simplex::entities(3)) {
      const VertexSet key = vertices_of(cell, entity);
      const auto found = supports.find(key);
      const Support* support = found != supports.end() && found->second.is_curved ? &found->second : nullptr;
      const Vector bow = tetrahedra.bow_of(key);
      if (key[1] == kNone || (support == nullptr && bow.isZero(0)) || straight.contains(key)) continue;
      const auto [entry, is_new] =
          fits.try_emplace(key, Fit{support == nullptr ? 2 : kLeastGeometryOrder, support, bow});
      Fit& fit = entry->second;
      if (is_new && key[2] != kNone) {
        for (const VertexSet& edge : {VertexSet{key[0], key[1], kNone, kNone}, VertexSet{key[0], key[2], kNone, kNone},
                                      VertexSet{key[1], key[2], kNone, kNone}})
          fit.order = std::max(fit.order, fits.contains(edge) ? fits.at(edge).order : 0);
      }
      if (is_new && support != nullptr) fit.raise_order(patch, entity, precision);
      fit.bend(patch, entity);
    }
  }
  return mesh;
}

std::vector<std::pair<double, Flaw>> misplaced_volumes(const Mesh& mesh, const std::vector<geometry::Surface>& surfaces,
                                                       const std::vector<double>& shares) {
  std::vector<std::pair<double, Flaw>> facets;
  for_each_marked(mesh, [&](const Cell& cell, int side, const Boundary& boundary) {
    const simplex::Rule& rule = simplex::quadrature(2, mesh.patches[cell.patch].order() + 2);
    double volume = 0;
    for (int i = 0; boundary.carrier != kNone && i < count(rule.points); ++i) {
      const auto [position, jacobian] = mesh.place(cell, simplex::on_entity(facet_entity(3, side), rule.points[i]));
      volume += rule.weights[i] * area_normal(jacobian, 3, side).norm() * surfaces[boundary.carrier](position).distance;
    }
    const Vector middle = mesh.place(cell, (Barycentric::Ones() - Barycentric::Unit(side)) / 3).position;
    if (boundary.end != kNone) volume *= shares[boundary.end];
    if (volume != 0) facets.push_back({std::abs(volume), {middle, longest_edge(mesh, cell)}});
  });
  return facets;
}

}  // namespace waveport::mesh
