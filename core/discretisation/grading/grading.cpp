#include "core/discretisation/grading/grading.h"

#include <Eigen/Geometry>
#include <algorithm>
#include <numeric>

#include "core/common/numbers.h"
#include "core/discretisation/grading/singularities.h"
#include "core/discretisation/grading/thick_rims.h"
#include "core/geometry/mesh/mesh.h"
#include "core/geometry/mesh/options.h"
#include "core/geometry/mesh/refine.h"
#include "core/geometry/mesh/size_field.h"

namespace waveport::mesh {
namespace {

/// Smaller cells would drown in the rounding of their coordinates.
constexpr double kLeastShrinkage = 1e-13;
/// Each layer aims this far past the digits that it needs, because the errors of the layers add up.
constexpr double kSpareLayerDigits = 0.3;
/// The outer layers along an edge are this much gentler, in the logarithm, than equal layers would be.
constexpr double kOuterShare = 0.8;
/// An edge gets singular functions if its exponent is below this; nearer 1 they could not be told from polynomials. A
/// mesh file's limit is lower, so that the slight edges between the facets of a curved wall get none: a higher order
/// gains enough there.
constexpr double kWeakestDrawn = 0.95;
constexpr double kWeakestInFile = 0.8;
/// The distance over which the field varies grows by this much for each unit of distance from a feature.
constexpr double kVariationGrowth = 0.7;
/// What an order gains on a cell as large as that distance.
constexpr double kGainPerOrder = 5;
/// A corner that needs this many layers is strong enough for the cells beside it to matter.
constexpr int kStrongLayers = 8;
/// A cell is bisected if it is longer than this many times its distance from such a corner. Less adds cells, and
/// more lets one cell set the error.
constexpr double kMostSizePerDistance = 2.1;
constexpr int kEveningPasses = 3;

/// Cells must meet the singular set in one vertex or one singular edge, so part its vertices from each other.
void separate(Mesh& mesh, const std::vector<int>& layers, const SingularEdges& singular) {
  std::vector<EdgeCut> cuts;
  for (const Cell& cell : mesh.cells) {
    for_each_edge(mesh, cell, [&](int a, int b) {
      if (layers[a] == 0 || layers[b] == 0 || singular.contains(std::minmax(a, b))) return;
      cuts.push_back({a, b, 0.5});
    });
  }
  cut_edges(mesh, cuts);
}

/// A mesher may leave a large cell close to a corner, or a lopsided one at it. That cell would set the error, and by
/// chance: a finer mesh could be no better than a coarser one, and their difference no estimate.
void even_out_corners(Mesh& mesh, const std::vector<int>& layers) {
  std::vector<int> corners;
  for (int vertex = 0; vertex < count(layers); ++vertex) {
    if (layers[vertex] >= kStrongLayers) corners.push_back(vertex);
  }
  const auto crowds_a_corner = [&](const Cell& cell) {
    const double size = longest_edge(mesh, cell);
    return std::ranges::any_of(corners, [&](int corner) {
      double nearest = kInfinity;
      for (int i = 0; i < 3; ++i) {
        const double distance = (mesh.vertices[cell.vertices[i]] - mesh.vertices[corner]).norm();
        if (distance > 0) nearest = std::min(nearest, distance);
      }
      return size > kMostSizePerDistance * nearest;
    });
  };
  for (int pass = 0; pass < kEveningPasses && bisect(mesh, crowds_a_corner);) ++pass;
}

/// Every layer repeats the shape of the cells at a corner or along an edge, and one wide cell would set the error of
/// them all. So the edge opposite is cut where the angle is halved.
void narrow_fans(Mesh& mesh, const std::vector<int>& layers, const SingularEdges& singular,
                 const Tuning::Cells& tuning) {
  const bool solid = mesh.dimension == 3;

  const auto is_deep = [&](int vertex) { return vertex < count(layers) && layers[vertex] >= tuning.fan_layers; };
  std::vector<EdgeCut> cuts;
  for (const Cell& cell : mesh.cells) {
    for_each_edge(mesh, cell, [&](int a, int b) {
      std::vector<int> ridge;
      std::ranges::copy_if(cell.vertices, std::back_inserter(ridge),
                           [&](int v) { return v != a && v != b && v != kNone; });
      if (!std::ranges::all_of(ridge, is_deep) || (solid && !singular.contains(std::minmax(ridge[0], ridge[1]))))
        return;
      const Vector& foot = mesh.vertices[ridge[0]];
      const Vector axis = solid ? (mesh.vertices[ridge[1]] - foot).normalized() : Vector(Vector::UnitZ());
      const Vector first = axis.cross(mesh.vertices[a] - foot);
      const Vector second = axis.cross(mesh.vertices[b] - foot);
      if (first.normalized().dot(second.normalized()) > std::cos(tuning.widest_fan)) return;
      cuts.push_back({a, b, first.norm() / (first.norm() + second.norm())});
    });
  }
  cut_edges(mesh, cuts);
}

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

/// An uploaded mesh is often far finer than the waves and the corners need. The gain for each order is about 5ℓ/h,
/// with ℓ the distance over which the field varies, so its small cells can do with less. Every level saves the same
/// number of orders, so that two levels still differ everywhere.
/// `layers` is how many each vertex will be graded by.
void economise(Mesh& mesh, const std::vector<int>& layers, const Options& options) {
  SizeField variation(options.phase / std::sqrt(options.band), kVariationGrowth);
  for (const Cell& cell : mesh.cells) {
    const double size = longest_edge(mesh, cell);
    const auto is_graded = [&](int vertex) { return vertex != kNone && layers[vertex] > 0; };
    double needed = std::ranges::any_of(cell.vertices, is_graded) || cell.material != 0 ? size : kInfinity;
    if (!mesh.patches[cell.patch].is_affine()) needed = size;
    for (const int mark : cell.marks) {
      if (mark == kNone) continue;
      const Boundary& boundary = mesh.boundaries[mark];
      if (boundary.end != kNone) needed = std::min(needed, options.ends[boundary.end].size);
      if (boundary.wall.lining != kNone) needed = std::min(needed, size);
      if (boundary.wall.robin < 0) needed = std::min(needed, -options.phase / boundary.wall.robin);
    }
    variation.require(mesh.place(cell, mesh.center()).position, needed);
  }
  for (Cell& cell : mesh.cells) {
    const double spare = variation.at(mesh.place(cell, mesh.center()).position) / longest_edge(mesh, cell);
    const double share = 1 - std::log(kGainPerOrder) / std::log(kGainPerOrder * std::max(spare, 1.0));
    cell.order -= std::clamp(static_cast<int>(share * options.base_order), 0, std::max(options.base_order - 2, 0));
  }
}

}  // namespace

Layers expected_layers(const std::vector<Singularity>& terms, const Options& options) {
  std::vector<int> orders = layer_orders(terms, options);
  if (!options.cells->long_layers) return {std::vector(orders.size(), kLayerRatio), std::move(orders)};
  return {options.layers ? std::vector(orders.size(), kLayerRatio) : steep_ratios(count(orders)), {}};
}

void shape_corner_cells(Mesh& mesh, const std::vector<int>& layers, const SingularEdges& singular,
                        const Tuning::Cells& tuning) {
  separate(mesh, layers, singular);
  if (tuning.evens_out) even_out_corners(mesh, layers);
  for (int pass = 0; pass < tuning.fan_passes; ++pass) narrow_fans(mesh, layers, singular, tuning);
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
    finished.append_range(rest);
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
  const std::vector<double> thicknesses = rim_thicknesses(mesh, edges);
  shape_corner_cells(mesh, depths, edges, tuning);
  cut_along_rims(mesh, edges, thicknesses);
  return least;
}

}  // namespace waveport::mesh
