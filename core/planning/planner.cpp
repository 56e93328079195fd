#include "core/planning/planner.h"

#include <algorithm>

#include "core/common/krylov_cost.h"

namespace waveport::planning {
namespace {

using scattering::Interval;
using scattering::Validity;

/// A disk with up to this many eigenvalues costs little more than any part of it, and serves every later request
/// within its band.
constexpr double kSmallDisk = 45;
/// One with up to this many is the cheapest way to a range that starts below this share of its top.
constexpr double kWholeDisk = 110;
constexpr double kWholeShare = 0.3;
/// A band that the user names is one disk up to this many, past which its cost, which grows as their square, is too
/// high.
constexpr double kNamedDisk = 700;
/// A span has a mesh of its own only if it holds this many eigenvalues, which pay for meshing and adapting.
constexpr double kLeastSpan = 100;
/// Each span starts at this share of its top. With more spans the low ones get coarser meshes, and more are made.
constexpr double kSpanShare = 0.5;

std::vector<double> points_in(const std::vector<double>& points, const Interval& part) {
  return {std::ranges::lower_bound(points, part.low), std::ranges::upper_bound(points, part.high)};
}

/// From the top down, since the top sets a span's mesh.
std::vector<Interval> spans_of(const Interval& gap, double height, const WeylEstimate& weyl, int lanes) {
  std::vector<Interval> spans;
  const double total = weyl.between(gap.low, gap.high);
  for (double high = gap.high; spans.empty() || high > gap.low;) {
    double low = kSpanShare * high;
    const bool last = weyl.between(gap.low, low) < kLeastSpan || high - low < 2 * height;
    if (last) low = gap.low;
    const double eigenvalues = weyl.between(low, high);
    const int parts = static_cast<int>(
        std::max(1.0, std::min({eigenvalues / kLeastSpan, lanes * eigenvalues / (total + 1) + 0.5,
                                (high - low) / (2 * height + kRounding * std::abs(high) + kRounding)})));
    for (int part = parts; part > 0; --part)
      spans.push_back(
          {std::lerp(low, high, (part - 1.0) / parts), std::lerp(low, high, static_cast<double>(part) / parts)});
    high = low;
  }
  std::ranges::reverse(spans);
  return spans;
}

}  // namespace

Demand Demand::narrowed(const Interval& part, double tolerance) const {
  Demand result = *this;
  result.wanted.tolerance = tolerance;
  const scattering::Window whole = *wanted.window;
  result.wanted.window = scattering::Window{part.within(whole), whole.height};
  result.points = points_in(points, part);
  if (!fixed_band && *result.wanted.window != whole) {
    result.wanted.band =
        std::min(wanted.band, result.wanted.window->modulus() * (wanted.searchable ? scattering::kSearchRoom : 1));
  }
  return result;
}

std::vector<Choice> choose_models(const Demand& demand, const std::vector<Validity>& stored) {
  std::vector<Choice> offers;
  std::optional<int> whole;
  for (int i = 0; i < count(stored); ++i) {
    const std::optional<Interval> served = stored[i].serves(demand.wanted);
    if (!served || served->within(*demand.wanted.window).is_empty()) continue;
    offers.push_back({i, served->within(*demand.wanted.window)});
    const bool has_band = !demand.fixed_band || (!stored[i].window && stored[i].band >= demand.wanted.band);
    if (has_band && stored[i].includes(demand.wanted) && (!whole || is_preferred(stored[i], stored[*whole]))) whole = i;
  }
  if (whole) return {{*whole, *demand.wanted.window}};
  // At each place take the model that reaches furthest, and of equals the tightest.
  std::ranges::stable_sort(offers, {}, [](const Choice& offer) { return offer.part.low; });
  std::vector<Choice> chosen;
  double reached = -kInfinity;
  for (auto next = offers.begin(); next != offers.end();) {
    const double place = std::max(reached, next->part.low);
    const auto after = std::find_if(next, offers.end(), [&](const Choice& offer) { return offer.part.low > place; });
    const Choice best = *std::ranges::max_element(next, after, {}, [&](const Choice& offer) {
      return std::pair(offer.part.high, -stored[offer.model].tolerance);
    });
    next = after;
    const Interval part{place, best.part.high};
    if (part.high <= reached || (!demand.points.empty() && points_in(demand.points, part).empty())) continue;
    chosen.push_back({best.model, part});
    reached = part.high;
  }
  return chosen;
}

std::vector<Interval> gaps_in(const Demand& demand, std::vector<Interval> have) {
  const Interval whole = *demand.wanted.window;
  if (have.empty()) return {whole};
  std::ranges::sort(have, {}, &Interval::low);
  have.push_back({kInfinity, kInfinity});
  std::vector<Interval> gaps;
  double reached = -kInfinity;
  for (const Interval& next : have) {
    const Interval gap = Interval{reached, next.low}.within(whole);
    const auto is_inside = [&](double x) { return x > reached && x < next.low; };
    const bool needed =
        demand.points.empty()
            ? gap.width() > 0
            : std::ranges::any_of(points_in(demand.points, gap.is_empty() ? Interval{gap.low, gap.low} : gap),
                                  is_inside);
    if (needed) gaps.push_back(gap);
    reached = std::max(reached, next.high);
  }
  return gaps;
}

std::optional<Order> disk_for(const Demand& demand, const WeylEstimate& weyl, const Tuning& tuning) {
  if (weyl.is_lossy()) return std::nullopt;
  const Validity& wanted = demand.wanted;
  const double band = demand.fixed_band ? wanted.band : scattering::band_for(wanted.band, tuning);
  const double eigenvalues = weyl.below(band);
  const bool whole = wanted.window->low <= kWholeShare * wanted.window->high;
  const double small = count(demand.points) == 1 ? tuning.requests.lone_point_disk : kSmallDisk;
  const double most = demand.fixed_band ? kNamedDisk : whole ? kWholeDisk : small;
  if (eigenvalues > most && !wanted.overrides.fix_the_sum()) return std::nullopt;
  Order order{{band, wanted.tolerance, wanted.depth, wanted.overrides}, {}, {}, band};
  order.coverage.searchable = wanted.searchable || demand.fixed_band || !tuning.requests.skips_sectors;
  if (!wanted.overrides.fix_the_sum()) {
    order.fallback =
        Validity{wanted.window->modulus(), wanted.tolerance, wanted.depth, wanted.overrides, 0, wanted.window};
  }
  return order;
}

/// Vectors times unknowns. A mesh has unknowns in proportion to the eigenvalues below its top, and some for its
/// geometry.
double work_of(const Order& order, const WeylEstimate& weyl) {
  const Interval span = order.coverage.window.value_or(scattering::Window{{0, order.coverage.band}});
  double vectors = expected_vectors(weyl.between(span.low, span.high), 0);
  if (!order.points.empty()) vectors = std::min(vectors, count(order.points) * expected_vectors(0, 0));
  return vectors * (weyl.below(order.coverage.band) + kLeastSpan);
}

std::vector<Order> orders_for(const Demand& demand, const std::vector<Interval>& gaps, const WeylEstimate& weyl,
                              const Tuning& tuning, int lanes) {
  if (const std::optional<Order> disk = disk_for(demand, weyl, tuning)) return {*disk};
  const scattering::Window whole = *demand.wanted.window;
  std::vector<Order> orders;
  for (const Interval& gap : gaps) {
    for (const Interval& span : spans_of(gap, whole.height, weyl, lanes)) {
      Order order{demand.wanted, {}, points_in(demand.points, span), whole.modulus(), demand.descending};
      if (!demand.points.empty() && order.points.empty()) continue;
      order.coverage.window = scattering::Window{span, whole.height};
      order.coverage.band = order.coverage.window->modulus();
      order.coverage.revision = 0;
      order.coverage.memory = 0;
      orders.push_back(std::move(order));
    }
  }
  if (demand.descending) std::ranges::reverse(orders);
  return orders;
}

}  // namespace waveport::planning
