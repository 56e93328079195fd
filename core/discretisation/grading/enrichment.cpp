#include "core/discretisation/grading/enrichment.h"

#include "core/common/numbers.h"
#include "core/discretisation/grading/corner_cells.h"

namespace waveport::mesh {
namespace {

/// An edge gets singular functions if its exponent is below this; nearer 1 they could not be told from polynomials. A
/// mesh file's limit is lower, so that the slight edges between the facets of a curved wall get none: a higher order
/// gains enough there.
constexpr double kWeakestDrawn = 0.95;
constexpr double kWeakestInFile = 0.8;

}  // namespace

double enrich(Mesh& mesh, const domain::Domain& domain, const Tuning::Cells& tuning) {
  SingularEdges edges = find_singularities(mesh, domain).edges;
  std::erase_if(edges, [&](const auto& edge) { return edge.second >= (domain.mesh ? kWeakestInFile : kWeakestDrawn); });
  mesh.exponents.assign(edges.empty() ? 0 : mesh.vertices.size(), 0);
  std::vector<int> depths(mesh.vertices.size());
  double least = 1;
  for (const auto& [edge, exponent] : edges) {
    least = std::min(least, exponent);
    for (const int vertex : {edge.first, edge.second}) {
      mesh.exponents[vertex] = depths[vertex] == 0 ? exponent : std::min(mesh.exponents[vertex], exponent);
      depths[vertex] = tuning.fan_layers;  // Narrow fans follow the angle with fewer functions.
    }
  }
  shape_corner_cells(mesh, depths, edges, tuning);
  return least;
}

}  // namespace waveport::mesh
