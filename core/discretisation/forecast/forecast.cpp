#include "core/discretisation/forecast/forecast.h"

#include <algorithm>
#include <numeric>
#include <unordered_map>

#include "core/common/numbers.h"

namespace waveport::forecast {
namespace {

/// Past the pilot's order, each degree is taken to hold between these shares of the last one's energy. The lower bound
/// guards against a lucky pair of coefficients. At a corner the slow part is counted apart, so the upper one is less.
constexpr double kFastestDecay = 0.03;
constexpr double kSlowestDecay = 0.4;
constexpr double kSlowestDecayAtCorner = 0.1;
/// A layer at order 2 leaves this share of what the cell that it was cut from did, and each order then leaves this
/// share of the last. Both were measured on a step.
constexpr double kLayerShare = 0.4;
constexpr double kLayerDecay = 0.07;
/// A corner's term holds at most its strength squared times this share of its cells' energy. That keeps waves in a
/// cell from being taken for a singularity at a slight corner.
constexpr double kMostSingularShare = 0.1;
/// Layers shrink to 1e-100 at most, so that areas do not underflow.
constexpr int kMostLayers = 250;
/// Below this exponent a higher order alone gains too little to tell the error, so the finer refinement gets layers
/// enough to leave only this share of it.
constexpr double kStrongExponent = 0.9;
constexpr double kShareLeft = 0.25;
/// A cell is bisected if it needs this many orders more than the pilot had: the forecast cannot see that far.
constexpr int kFurthestForecast = 8;
/// So is one at the highest order, if its error is worth this many times its unknowns: neighbours are cut with it.
constexpr double kSplitCost = 4;
/// In a solid it is halved if it then still leaves this many times its share of the error.
constexpr double kSplitExcess = 5;
/// However much the highest order leaves in a solid, lower orders may add this share of the target.
constexpr double kReducibleShare = 0.5;
constexpr int kLeastOrder = 2;
/// A field that is even or odd in a cell gains nothing from every other order. Among few cells that can hold in all
/// that matter, so up to this many the finer refinement is two orders ahead. With more, that would be dear.
constexpr int kFewCells = 64;
/// The price is found between these shares of the error by so many bisections.
constexpr double kLeastPrice = 1e-9;
constexpr int kPriceSteps = 12;

/// A cell's unknowns, weighted by what each costs: at this order the dense algebra has doubled that.
constexpr double kDoubleCostOrder = 13;
double unknowns_at(int order) { return square(order) / 2 * (1 + square(order / kDoubleCostOrder)); }

/// In a solid the finer refinement, one order higher, takes most of the time.
double solid_unknowns_at(int order) { return std::pow(order + 1, 3) / 6; }

/// The energies by degree, continued geometrically past those that were measured.
std::array<double, kHighestOrder + 2> continued(const std::vector<double>& measured, double slowest) {
  const int order = count(measured) - 1;
  const int span = std::min(order - 1, 2);
  const double fall =
      span > 0 && measured[order - span] > 0 ? std::pow(measured[order] / measured[order - span], 1.0 / span) : slowest;
  const double decay = std::clamp(fall, kFastestDecay, slowest);
  std::array<double, kHighestOrder + 2> energies{};
  std::ranges::copy(measured, energies.begin());
  // A field that is even or odd in the cell skips every other degree.
  double last = std::max(measured[order], measured[order - 1] * std::clamp(fall, square(kFastestDecay), decay));
  // Where waves set the error the fall steepens, as the inverse square of the degree.
  const bool steepens =
      order > 2 * span + 1 && measured[order] * measured[order - 2 * span] < square(measured[order - span]);
  for (int degree = order + 1; degree < count(energies); ++degree) {
    energies[degree] = last *=
        steepens ? std::max(decay * square((order - 1.0) / (degree - 0.5)), kFastestDecay) : decay;
  }
  energies.back() /= 1 - decay;
  return energies;
}

/// Degree j holds about 4α j^(−4α−1) of a term r^α, which sums to j^−4α past j. Returns the multiple of that which
/// explains a cell's highest degree, shared among its `corners`, and takes it out of `smooth`.
double take_singular_part(std::vector<double>& smooth, const std::vector<double>& measured,
                          const std::vector<mesh::Singularity>& terms, double exponent, int corners) {
  const int order = count(measured) - 1;
  const double whole = std::accumulate(measured.begin(), measured.end(), 0.0);
  double most = 0;
  for (const mesh::Singularity& term : terms) {
    // A term with a small exponent has nearly all its energy far inside the cell.
    most += kMostSingularShare * square(term.strength) * whole * std::pow(order, -4 * term.exponent) /
            square(std::min(2 * term.exponent, 1.0));
  }
  const double strength =
      std::min(measured[order] * order / (4 * exponent) / corners, most) * std::pow(order, 4 * exponent);
  for (int degree = 2; degree <= order; ++degree)
    smooth[degree] = std::max(smooth[degree] - strength * 4 * exponent * std::pow(degree, -4 * exponent - 1), 0.0);
  return strength;
}

/// An edge or a face has the least order of its cells, and in a solid they hold most of the functions. So a cell's
/// order also sets these shares of the errors of the cells that have a face or an edge in common with it.
constexpr double kFaceShare = 0.15, kEdgeShare = 0.05;

template <typename Errors>
std::vector<Errors> with_neighbours(const std::vector<Errors>& errors, const mesh::Mesh& mesh) {
  std::unordered_map<mesh::VertexSet, std::vector<int>, mesh::VertexSetHash> cells_at;
  for (int cell = 0; cell < count(errors); ++cell) {
    for (const simplex::Entity entity : simplex::entities(3)) {
      if (simplex::entity_dimension(entity) % 3 != 0) cells_at[vertices_of(mesh.cells[cell], entity)].push_back(cell);
    }
  }
  std::vector<Errors> sums = errors;
  for (int cell = 0; cell < count(errors); ++cell) {
    for (const simplex::Entity entity : simplex::entities(3)) {
      const auto others = cells_at.find(vertices_of(mesh.cells[cell], entity));
      if (others == cells_at.end()) continue;
      const double share = simplex::entity_dimension(entity) == 2 ? kFaceShare : kEdgeShare;
      for (const int other : others->second) {
        for (int order = 0; order < count(sums[cell]) && other != cell; ++order)
          sums[cell][order] += share * errors[other][order];
      }
    }
  }
  return sums;
}

int extra_layers(double exponent) {
  if (exponent >= kStrongExponent) return 0;
  return static_cast<int>(
      std::min(std::ceil(std::log(kShareLeft) / (2 * exponent * std::log(mesh::kLayerRatio))), kMostLayers / 2.0));
}

}  // namespace

Forecast::Forecast(const mesh::Mesh& mesh, const std::vector<Spectrum>& spectra,
                   const std::vector<std::vector<mesh::Singularity>>& terms, std::vector<int> floors)
    : dimension_(mesh.dimension),
      vertices_(count(mesh.vertices)),
      floors_(std::move(floors)),
      errors_(mesh.cells.size()) {
  std::vector<int> corner_at(mesh.vertices.size(), mesh::kNone);
  for (int vertex = 0; vertex < count(terms); ++vertex) {
    if (terms[vertex].empty()) continue;
    corner_at[vertex] = count(corners_);
    corners_.push_back({vertex, std::ranges::min(terms[vertex], {}, &mesh::Singularity::exponent).exponent});
  }
  for (int index = 0; index < count(mesh.cells); ++index) {
    const mesh::Cell& cell = mesh.cells[index];
    std::vector<double> smooth = spectra[index].energies;
    std::vector<Corner*> touched;
    for (const int vertex : cell.vertices) {
      if (vertex != mesh::kNone && corner_at[vertex] != mesh::kNone) touched.push_back(&corners_[corner_at[vertex]]);
    }
    for (Corner* corner : touched) {
      corner->cells.push_back(index);
      corner->strength +=
          take_singular_part(smooth, spectra[index].energies, terms[corner->vertex], corner->exponent, count(touched));
    }
    const auto energies = continued(smooth, touched.empty() ? kSlowestDecay : kSlowestDecayAtCorner);
    for (int order = 0; order <= kHighestOrder; ++order) {
      errors_[index][order] = std::accumulate(energies.begin() + order + 1, energies.end(), 0.0);
      for (Corner* corner : touched) corner->energies[order] += energies[order];
    }
    pilot_orders_.push_back(cell.order);
  }
  if (dimension_ == 3) errors_ = with_neighbours(errors_, mesh);
}

/// Layer i is smaller by rⁱ, so it holds r^2αi of the singular term's energy, and r^2ji of that of degree j.
double Forecast::choose_layers(const Corner& corner, double price, const Refinement* coarse, Refinement& result) {
  const std::vector<int> none;
  const std::vector<int>& below = coarse != nullptr ? coarse->layers[corner.vertex].orders : none;
  const int highest = kHighestOrder - (coarse != nullptr ? 0 : 1);
  const int fewest = coarse != nullptr ? count(below) + extra_layers(corner.exponent) : 0;
  const int most = kMostLayers - (coarse != nullptr ? 0 : extra_layers(corner.exponent));
  const double cells = count(corner.cells);
  Errors tip{};
  Errors ring{};
  for (int order = 1; order <= kHighestOrder; ++order) {
    tip[order] = std::pow(order, -4 * corner.exponent);
    ring[order] =
        std::min(tip[order], kLayerShare * std::pow(2, -4 * corner.exponent) * std::pow(kLayerDecay, order - 2));
  }
  int outer = kLeastOrder;
  for (const int cell : corner.cells) outer = std::max(outer, result.orders[cell]);

  Errors smooth = corner.energies;
  double singular = corner.strength;
  Outcome rings;
  std::vector<int> orders;  // Of the layers so far, from the outermost.
  std::vector<int> best_orders;
  double best_value = kInfinity;
  double best_error = 0;
  double best_tip = 0;
  for (int depth = 0; depth <= most && price * rings.unknowns < best_value; ++depth) {
    // The outermost cells' smooth part and their unknowns so far were counted with the other cells'.
    const int least = depth == 0 ? outer : std::max(kLeastOrder, depth <= count(below) ? below[depth - 1] + 1 : 0);
    // Cutting a layer can only lower the order inside it.
    const int top = std::max(depth == 0 ? highest : orders.back(), least);
    const auto best_order = [&](const Errors& shares, double copies) {
      std::pair<int, Outcome> best{0, {kInfinity, 0}};
      double left = std::accumulate(smooth.begin() + top + 1, smooth.end(), 0.0);
      for (int order = top; order >= least; left += smooth[order--]) {
        const Outcome outcome{singular * shares[order] + (depth == 0 ? 0 : left),
                              cells * (copies * unknowns_at(order) - (depth == 0 ? unknowns_at(outer) : 0))};
        if (outcome.error + price * outcome.unknowns <= best.second.error + price * best.second.unknowns)
          best = {order, outcome};
      }
      return best;
    };
    const auto [tip_order, innermost] = best_order(tip, 1);
    const double value = rings.error + innermost.error + price * (rings.unknowns + innermost.unknowns);
    if (depth >= std::min(fewest, most) && value < best_value) {
      std::tie(best_value, best_error, best_tip) =
          std::tuple(value, rings.error + innermost.error, depth == most ? innermost.error : 0);
      best_orders = orders;
      best_orders.push_back(tip_order);
    }
    if (depth >= fewest && innermost.error < price) break;
    const auto [ring_order, layer] = best_order(ring, 2);
    orders.push_back(ring_order);
    rings = {rings.error + layer.error, rings.unknowns + layer.unknowns};
    singular *= std::pow(mesh::kLayerRatio, 2 * corner.exponent);
    double shrinkage = 1;
    for (double& energy : smooth) energy *= std::exchange(shrinkage, shrinkage * square(mesh::kLayerRatio));
  }
  for (int i = count(best_orders) - 2; i >= 0; --i) best_orders[i] = std::max(best_orders[i], best_orders[i + 1]);
  for (const int cell : corner.cells) result.orders[cell] = std::max(result.orders[cell], best_orders[0]);
  result.layers[corner.vertex] = {std::vector(best_orders.size() - 1, mesh::kLayerRatio),
                                  {best_orders.begin() + 1, best_orders.end()}};
  // What no layer can reach is no reason to refine everything else.
  result.corner_error += best_tip;
  return best_error - best_tip;
}

double Forecast::choose(double price, const Refinement* coarse, Refinement& result) const {
  result = {std::vector<int>(errors_.size()), std::vector<mesh::Layers>(vertices_), std::vector<bool>(errors_.size())};
  const int ahead = count(errors_) <= kFewCells ? 2 : 1;
  const int highest = (dimension_ == 2 ? kHighestOrder : kHighestSolidOrder) - (coarse != nullptr ? 0 : 1);
  const auto cost = dimension_ == 2 ? unknowns_at : solid_unknowns_at;
  double error = 0;
  for (int cell = 0; cell < count(errors_); ++cell) {
    int& order = result.orders[cell] = std::min(
        coarse != nullptr ? coarse->orders[cell] + ahead : std::max(floors_[cell], dimension_ == 2 ? kLeastOrder : 1),
        highest);
    const auto value = [&](int q) { return errors_[cell][q] + price * cost(q); };
    for (int q = order + 1; q <= highest; ++q) {
      if (value(q) < value(order)) order = q;
    }

    result.splits[cell] = order > pilot_orders_[cell] + kFurthestForecast ||
                          (order == highest && errors_[cell][order] > kSplitCost * price * cost(order));
    error += errors_[cell][order];
  }
  for (const Corner& corner : corners_) error += choose_layers(corner, price, coarse, result);
  return error;
}

Refinement Forecast::cheapest(double error, const Refinement* coarse) const {
  Refinement result;
  double low = kLeastPrice * error;
  double high = error;
  // What the highest order leaves in a few cells of a solid is no reason to give that order to all the others.
  const double allowed =
      dimension_ == 3 ? std::max(error, choose(low, coarse, result) + kReducibleShare * error) : error;
  for (int step = 0; step < kPriceSteps; ++step) {
    const double middle = std::sqrt(low * high);
    (choose(middle, coarse, result) <= allowed ? low : high) = middle;
  }
  choose(low, coarse, result);
  for (int cell = 0; cell < count(errors_) && dimension_ == 3; ++cell) {
    result.splits[cell] = result.orders[cell] >= kHighestSolidOrder - 1 &&
                          errors_[cell][result.orders[cell]] * count(errors_) > kSplitExcess * error;
  }
  return result;
}

Refinement Forecast::coarse(double error) const { return cheapest(error, nullptr); }

Refinement Forecast::finer(double error, const Refinement& coarse) const { return cheapest(error, &coarse); }

}  // namespace waveport::forecast
