#include "core/mesh/grading.h"

#include <algorithm>

#include "core/common/numbers.h"
#include "core/mesh/refine.h"
#include "core/mesh/singularities.h"
#include "core/mesh/size_field.h"

namespace waveport::mesh {
namespace {

/// Each layer is this much of the one before. Layers multiply in 3-D, so there they are fewer and steeper.
double layer_ratio(int dimension) { return dimension == 2 ? 0.33 : 0.2; }

/// Smaller cells would drown in the rounding of their coordinates.
constexpr double kLeastShrinkage = 1e-13;

/// The order of the innermost cells after each layer: none if the point needs no grading.
///
/// The energy within r of the point is r^2α, so each layer needs fewer digits than the last. Polynomials of order q
/// leave 0.02 q^−4α of a singular term's energy (measured on a step).
std::vector<int> layer_orders(const std::vector<Singularity>& terms, const Options& options, int dimension) {
  double weakest = 1;
  for (const Singularity& term : terms) weakest = std::min(weakest, term.exponent);
  std::vector<int> orders;
  double size = 1;
  for (int order = options.order; !terms.empty() && size > kLeastShrinkage;) {
    const auto resolved = [&](const Singularity& term) {
      const double error = 0.02 * square(term.strength) * std::pow(size / square(order), 2 * term.exponent);
      return error <= std::pow(10, -options.digits);
    };
    if (options.layers ? count(orders) == *options.layers : std::ranges::all_of(terms, resolved)) break;
    size *= layer_ratio(dimension);
    const double digits_left = options.digits + 2 * weakest * std::log10(size);
    const int needed = static_cast<int>(std::ceil(options.order * digits_left / options.digits));
    if (!options.layers) order = std::clamp(needed, std::min(2, options.order), options.order);
    orders.push_back(order);
  }
  return orders;
}

/// Cells must meet the singular set in one vertex or one singular edge, so part its vertices from each other.
void separate(Mesh& mesh, const std::vector<std::vector<int>>& orders, const SingularEdges& singular) {
  std::vector<EdgeCut> cuts;
  for (const Cell& cell : mesh.cells) {
    for_each_edge(mesh, cell, [&](int a, int b) {
      if (orders[a].empty() || orders[b].empty() || singular.contains(std::minmax(a, b))) return;
      cuts.push_back({a, b, 0.5});
    });
  }
  cut_edges(mesh, cuts);
}

/// An uploaded mesh is often far finer than the waves and the corners need. The gain for each order is about 5ℓ/h,
/// with ℓ the distance over which the field varies, so its small cells can do with less. Every rung saves the same
/// number of orders, so that two rungs still differ everywhere.
void economise(Mesh& mesh, const std::vector<std::vector<int>>& orders, const Options& options) {
  SizeField variation(options.phase / std::sqrt(options.band), 0.7);
  for (const Cell& cell : mesh.cells) {
    const double size = longest_edge(mesh, cell);
    const auto is_graded = [&](int vertex) { return vertex != kNone && !orders[vertex].empty(); };
    double needed = std::ranges::any_of(cell.vertices, is_graded) || cell.material != 0 ? size : kInfinity;
    if (!mesh.patches[cell.patch].is_affine()) needed = size;
    for (const int mark : cell.marks) {
      if (mark == kNone) continue;
      const Boundary& boundary = mesh.boundaries[mark];
      if (boundary.end != kNone) needed = std::min(needed, options.ends[boundary.end].size);
      if (boundary.wall.robin < 0) needed = std::min(needed, -options.phase / boundary.wall.robin);
    }
    variation.require(mesh.place(cell, mesh.center()).position, needed);
  }
  for (Cell& cell : mesh.cells) {
    const double spare = variation.at(mesh.place(cell, mesh.center()).position) / longest_edge(mesh, cell);
    const double share = 1 - std::log(5) / std::log(5 * std::max(spare, 1.0));
    cell.order -= std::clamp(static_cast<int>(share * options.base_order), 0, std::max(options.base_order - 2, 0));
  }
}

}  // namespace

void grade(Mesh& mesh, const domain::Domain& domain, const Options& options) {
  for (Cell& cell : mesh.cells) cell.order = options.order;
  const SingularSet singular = find_singularities(mesh, domain);
  std::vector<std::vector<int>> orders;
  orders.reserve(singular.terms.size());
  for (const auto& terms : singular.terms) orders.push_back(layer_orders(terms, options, mesh.dimension));
  if (domain.mesh) economise(mesh, orders, options);
  separate(mesh, orders, singular.edges);

  for (int layer = 0;; ++layer) {
    const auto layers_at = [&](int vertex) { return vertex < count(orders) ? count(orders[vertex]) : 0; };
    std::vector<EdgeCut> cuts;
    for (const Cell& cell : mesh.cells) {
      for_each_edge(mesh, cell, [&](int a, int b) {
        if (layers_at(a) < layers_at(b)) std::swap(a, b);
        if (layers_at(a) > layer && layers_at(b) == 0) cuts.push_back({a, b, layer_ratio(mesh.dimension)});
      });
    }
    if (cuts.empty()) break;
    cut_edges(mesh, cuts);
    if (mesh.dimension == 3) continue;  // Layers are long in the edge's direction, which needs the full order.
    for (Cell& cell : mesh.cells) {
      for (int i = 0; i <= mesh.dimension; ++i) {
        if (layers_at(cell.vertices[i]) > layer) cell.order = std::min(cell.order, orders[cell.vertices[i]][layer]);
      }
    }
  }
}

}  // namespace waveport::mesh
