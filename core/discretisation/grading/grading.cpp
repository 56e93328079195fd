#include "core/discretisation/grading/grading.h"

#include <algorithm>
#include <numeric>

#include "core/common/numbers.h"
#include "core/discretisation/grading/corner_cells.h"
#include "core/discretisation/grading/economy.h"
#include "core/discretisation/grading/singularities.h"
#include "core/geometry/mesh/refine.h"

namespace waveport::mesh {
namespace {

/// Smaller cells would drown in the rounding of their coordinates.
constexpr double kLeastShrinkage = 1e-13;
/// Each layer aims this far past the digits that it needs, because the errors of the layers add up.
constexpr double kSpareLayerDigits = 0.3;
/// The outer layers along an edge are this much gentler, in the logarithm, than equal layers would be.
constexpr double kOuterShare = 0.8;

/// What cells of this order leave of a term, once the layers have shrunk them to `size`.
double tip_error(const Singularity& term, double size, int order, const Options& options) {
  return options.cells->tip_error * square(term.strength) * std::pow(size / square(order), 2 * term.exponent);
}

/// The order of the innermost cells after each layer: none if the point needs no grading.
///
/// The energy within r of the point is r^2α, so each layer needs fewer digits than the last.
std::vector<int> layer_orders(const std::vector<Singularity>& terms, const Options& options) {
  double weakest = 1;
  for (const Singularity& term : terms) weakest = std::min(weakest, term.exponent);
  std::vector<int> orders;
  double size = 1;
  for (int order = options.order; !terms.empty() && size > kLeastShrinkage;) {
    const auto resolved = [&](const Singularity& term) {
      return tip_error(term, size, order, options) <= std::pow(10, -options.digits);
    };
    if (options.layers ? count(orders) == *options.layers : std::ranges::all_of(terms, resolved)) break;
    size *= kLayerRatio;
    const double digits_left = options.digits + kSpareLayerDigits + 2 * weakest * std::log10(size);
    const int needed =
        static_cast<int>(std::ceil((options.order - options.wave_orders) * digits_left / options.digits));
    if (!options.layers && !options.cells->long_layers)
      order = std::clamp(needed, std::min(2, options.order), options.order);
    orders.push_back(order);
  }
  return orders;
}

/// Layers along an edge have many cells, so a solid reaches the same size in fewer and steeper ones. The innermost is
/// the steepest, since it holds the least energy.
std::vector<double> steep_ratios(int gentle) {
  const int layers = gentle <= 2 ? (gentle + 1) / 2 : std::max((gentle + 2) / 3, 2);
  if (layers == 0) return {};
  const double total = std::pow(kLayerRatio, gentle);
  std::vector<double> ratios(layers, std::pow(total, kOuterShare / layers));
  ratios.back() = total / std::pow(ratios[0], layers - 1);
  return ratios;
}

}  // namespace

Layers expected_layers(const std::vector<Singularity>& terms, const Options& options) {
  std::vector<int> orders = layer_orders(terms, options);
  if (!options.cells->long_layers) return {std::vector(orders.size(), kLayerRatio), std::move(orders)};
  return {options.layers ? std::vector(orders.size(), kLayerRatio) : steep_ratios(count(orders)), {}};
}

void cut_layers(Mesh& mesh, const std::vector<Layers>& layers) {
  const auto layers_at = [&](int vertex) {
    return vertex != kNone && vertex < count(layers) ? count(layers[vertex].ratios) : 0;
  };
  // Cells that no later layer touches are set aside, so that a deep corner costs only its own cells.
  std::vector<Cell> finished;
  for (int layer = 0; !mesh.cells.empty(); ++layer) {
    const auto is_cut = [&](const Cell& cell) {
      return std::ranges::any_of(cell.vertices, [&](int vertex) { return layers_at(vertex) > layer; });
    };
    const auto rest = std::ranges::stable_partition(mesh.cells, is_cut);
    finished.insert(finished.end(), rest.begin(), rest.end());
    mesh.cells.erase(rest.begin(), rest.end());
    std::vector<EdgeCut> cuts;
    for (const Cell& cell : mesh.cells) {
      for_each_edge(mesh, cell, [&](int a, int b) {
        if (layers_at(a) < layers_at(b)) std::swap(a, b);
        if (layers_at(a) > layer && layers_at(b) == 0) cuts.push_back({a, b, layers[a].ratios[layer]});
      });
    }
    cut_edges(mesh, cuts);
    for (Cell& cell : mesh.cells) {
      for (const int vertex : cell.vertices) {
        if (layers_at(vertex) > layer && !layers[vertex].orders.empty())
          cell.order = std::min(cell.order, layers[vertex].orders[layer]);
      }
    }
  }
  mesh.cells = std::move(finished);
}

double grade(Mesh& mesh, const domain::Domain& domain, const Options& options) {
  for (Cell& cell : mesh.cells) cell.order = options.order;
  const SingularSet singular = find_singularities(mesh, domain);
  std::vector<Layers> layers;
  std::vector<int> depths;
  double left = 0;
  for (const auto& terms : singular.terms) {
    const Layers& here = layers.emplace_back(expected_layers(terms, options));
    depths.push_back(count(here.ratios));
    const double size = std::reduce(here.ratios.begin(), here.ratios.end(), 1.0, std::multiplies());
    for (const Singularity& term : terms)
      left = std::max(left, tip_error(term, size, here.orders.empty() ? options.order : here.orders.back(), options));
  }
  if (domain.mesh) economise(mesh, depths, options);
  shape_corner_cells(mesh, depths, singular.edges, *options.cells);
  cut_layers(mesh, layers);
  return left;
}

}  // namespace waveport::mesh
