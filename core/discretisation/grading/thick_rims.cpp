#include "core/discretisation/grading/thick_rims.h"

#include <Eigen/Geometry>
#include <algorithm>

#include "core/common/numbers.h"
#include "core/geometry/mesh/refine.h"

namespace waveport::mesh {
namespace {

/// The layer is this many thicknesses deep. A thinner one costs more cells, and a deeper one gains less from each
/// order. It was set on tubes of 0.8 to 3 mm, against the same tubes as bodies of revolution.
constexpr double kDepthPerThickness = 4;
/// No cut keeps less than this share of an edge, since the cells outside it must follow r^α with polynomials alone. One
/// that would keep more than the second share is not worth its cells.
constexpr double kSteepestRimCut = 0.25, kGentlestRimCut = 0.5;

/// For each vertex, the other ends of its singular edges.
std::vector<std::vector<int>> singular_neighbours(const Mesh& mesh, const SingularEdges& singular) {
  std::vector<std::vector<int>> neighbours(mesh.vertices.size());
  for (const auto& [edge, exponent] : singular) {
    neighbours[edge.first].push_back(edge.second);
    neighbours[edge.second].push_back(edge.first);
  }
  return neighbours;
}

void for_each_directed_edge(const Mesh& mesh, const std::function<void(int from, int to)>& visit) {
  for (const Cell& cell : mesh.cells) {
    for_each_edge(mesh, cell, [&](int a, int b) {
      visit(a, b);
      visit(b, a);
    });
  }
}

}  // namespace

std::vector<double> rim_thicknesses(const Mesh& mesh, const SingularEdges& singular) {
  const std::vector<std::vector<int>> neighbours = singular_neighbours(mesh, singular);
  std::vector<double> thicknesses(mesh.vertices.size(), kInfinity);
  for_each_directed_edge(mesh, [&](int from, int to) {
    if (neighbours[from].empty() || singular.contains(std::minmax(from, to))) return;
    const Vector offset = mesh.vertices[from] - mesh.vertices[to];
    for (const int further : neighbours[to]) {
      const Vector along = mesh.vertices[further] - mesh.vertices[to];
      const double share = std::clamp(offset.dot(along) / along.squaredNorm(), 0.0, 1.0);
      thicknesses[from] = std::min(thicknesses[from], (offset - share * along).norm());
    }
  });
  return thicknesses;
}

void cut_along_rims(Mesh& mesh, const SingularEdges& singular, const std::vector<double>& thicknesses) {
  const std::vector<std::vector<int>> neighbours = singular_neighbours(mesh, singular);
  std::vector<EdgeCut> cuts;
  for_each_directed_edge(mesh, [&](int from, int to) {
    if (neighbours[from].empty() || !neighbours[to].empty()) return;
    const Vector offset = mesh.vertices[to] - mesh.vertices[from];
    double depth = kInfinity;
    for (const int next : neighbours[from])
      depth = std::min(depth, offset.cross((mesh.vertices[next] - mesh.vertices[from]).normalized()).norm());
    const double share = kDepthPerThickness * thicknesses[from] / depth;
    if (share < kGentlestRimCut) cuts.push_back({from, to, std::max(share, kSteepestRimCut)});
  });
  cut_edges(mesh, cuts);
}

}  // namespace waveport::mesh
