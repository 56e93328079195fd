#include "core/mesh/grading.h"

#include <algorithm>

#include "core/common/numbers.h"
#include "core/mesh/refine.h"
#include "core/mesh/singularities.h"
#include "core/mesh/size_field.h"

namespace waveport::mesh {
namespace {

/// In the plane, each layer is this much of the one before.
constexpr double kLayerRatio = 0.4;

/// Smaller cells would drown in the rounding of their coordinates.
constexpr double kLeastShrinkage = 1e-13;

/// The order of the innermost cells after each layer: none if the point needs no grading.
///
/// The energy within r of the point is r^2α, so each layer needs fewer digits than the last. Polynomials of order q
/// leave 0.02 q^−4α of a singular term's energy (measured on a step). In the plane layers are cheap, so it aims lower.
std::vector<int> layer_orders(const std::vector<Singularity>& terms, const Options& options, int dimension) {
  double weakest = 1;
  for (const Singularity& term : terms) weakest = std::min(weakest, term.exponent);
  std::vector<int> orders;
  double size = 1;
  for (int order = options.order; !terms.empty() && size > kLeastShrinkage;) {
    const auto resolved = [&](const Singularity& term) {
      const double error =
          (dimension == 2 ? 0.3 : 0.02) * square(term.strength) * std::pow(size / square(order), 2 * term.exponent);
      return error <= std::pow(10, -options.digits);
    };
    if (options.layers ? count(orders) == *options.layers : std::ranges::all_of(terms, resolved)) break;
    size *= kLayerRatio;
    const double digits_left = options.digits + 0.3 + 2 * weakest * std::log10(size);
    const int needed =
        static_cast<int>(std::ceil((options.order - options.wave_orders) * digits_left / options.digits));
    if (!options.layers) order = std::clamp(needed, std::min(2, options.order), options.order);
    orders.push_back(order);
  }
  return orders;
}

/// Layers along an edge have many cells, so a solid makes each stand for up to two of the plane's. Returns the ratio
/// that then reaches the same size.
double steepen(std::vector<int>& orders) {
  const int gentle = count(orders);
  orders.resize((gentle + 1) / 2);
  return std::pow(kLayerRatio, static_cast<double>(gentle) / std::max(count(orders), 1));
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

/// A mesher may leave a large cell close to a corner, or a lopsided one at it. That cell would set the error, and by
/// chance: a finer mesh could be no better than a coarser one, and their difference no estimate.
void even_out_corners(Mesh& mesh, std::vector<std::vector<int>>& orders) {
  std::vector<int> corners;
  for (int vertex = 0; vertex < count(orders); ++vertex) {
    if (count(orders[vertex]) >= 8) corners.push_back(vertex);
  }
  const auto crowds_a_corner = [&](const Cell& cell) {
    const double size = longest_edge(mesh, cell);
    return std::ranges::any_of(corners, [&](int corner) {
      double nearest = kInfinity;
      for (int i = 0; i < 3; ++i) {
        const double distance = (mesh.vertices[cell.vertices[i]] - mesh.vertices[corner]).norm();
        if (distance > 0) nearest = std::min(nearest, distance);
      }
      return size > 2.1 * nearest;
    });
  };
  for (int pass = 0; pass < 3 && bisect(mesh, crowds_a_corner); ++pass) orders.resize(mesh.vertices.size());
}

/// Every layer repeats the shape of the cells at the corner, and one wide cell would set the error of them all.
void narrow_fans(Mesh& mesh, const std::vector<std::vector<int>>& orders) {
  constexpr double kWidest = 1.2;
  for (int pass = 0; pass < 2; ++pass) {
    std::vector<EdgeCut> cuts;
    for (const Cell& cell : mesh.cells) {
      for (int i = 0; i < 3; ++i) {
        const int corner = cell.vertices[i];
        if (corner >= count(orders) || count(orders[corner]) < 3) continue;
        const EdgeCut far{cell.vertices[(i + 1) % 3], cell.vertices[(i + 2) % 3], 0};
        const Vector first = mesh.vertices[far.from] - mesh.vertices[corner];
        const Vector second = mesh.vertices[far.to] - mesh.vertices[corner];
        if (first.normalized().dot(second.normalized()) > std::cos(kWidest)) continue;
        cuts.push_back({far.from, far.to, first.norm() / (first.norm() + second.norm())});
      }
    }
    cut_edges(mesh, cuts);
  }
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
  std::vector<double> ratios(orders.size(), kLayerRatio);
  if (mesh.dimension == 3 && !options.layers) std::ranges::transform(orders, ratios.begin(), steepen);
  if (domain.mesh) economise(mesh, orders, options);
  separate(mesh, orders, singular.edges);
  if (mesh.dimension == 2) {
    orders.resize(mesh.vertices.size());
    even_out_corners(mesh, orders);
    narrow_fans(mesh, orders);
  }

  for (int layer = 0;; ++layer) {
    const auto layers_at = [&](int vertex) { return vertex < count(orders) ? count(orders[vertex]) : 0; };
    std::vector<EdgeCut> cuts;
    for (const Cell& cell : mesh.cells) {
      for_each_edge(mesh, cell, [&](int a, int b) {
        if (layers_at(a) < layers_at(b)) std::swap(a, b);
        if (layers_at(a) > layer && layers_at(b) == 0) cuts.push_back({a, b, ratios[a]});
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
