

#include <algorithm>
#include <span>

#include "core/common/krylov_cost.h"
#include "core/planning/planner.h"

namespace waveport::planning {
namespace {

using scattering::Interval;
using scattering::Validity;

/// A window is accurate this share of its width off the real axis at no extra cost, since the sum converges faster
/// there.
constexpr double kFreeHeight = 0.25;
/// The margin is this many spacings, so that contours and seams have room between the zeros, or this share of the
/// width; but no more than this share of |λ|, for which the mesh was made.
constexpr double kMarginSpacings = 2;
constexpr double kMarginPerWidth = 0.02;
constexpr double kMostMargin = 0.1;
/// A plain solve costs this share of a Krylov vector, which must also be made orthogonal.
constexpr double kSolveShare = 0.3;
/// Windows are taken over single points unless they cost this many times as much, because they serve later requests.
constexpr double kWindowBias = 1.5;
/// A searchable window is factorised at its centre, and at its two ends for the inertia.
constexpr double kFactorisationsPerWindow = 3;

/// Where laws vary, up to this many points that missed are solved one by one. More would take too long.
constexpr std::size_t kFewMisses = 32;
/// A last window with less than this share of the capacity is spread over the others, which saves its overhead.
constexpr double kOverfill = 0.3;
/// A basis for one wave costs about so many vectors at a single point. A window takes twice that, and so many more for
/// each unit of √λ across it.
constexpr double kWavePointVectors = 35, kWaveVectorsPerPhase = 20;

double overhead_of(const Costs& costs) {
  return kFactorisationsPerWindow * costs.factorisation + expected_vectors(0, costs.channels);
}

/// Windows of equal width.
Division whole(const Validity& span, const Interval& part, const Planner& planner, const Costs& costs) {
  const double eigenvalues = planner.weyl.between(part.low, part.high);
  double number = std::ceil(eigenvalues / costs.capacity - kOverfill);
  // A window is at least as wide as it is high, since it needs the poles that far to either side anyway.
  if (span.window->height > 0) number = std::min(number, part.width() / (2 * span.window->height));
  const int parts = static_cast<int>(std::max(number, 1.0));
  Division result{{}, parts * overhead_of(costs) + expected_vectors(eigenvalues, 0) - expected_vectors(0, 0)};
  for (int i = 0; i < parts; ++i) {
    result.windows.push_back(planner.window_of(span, {std::lerp(part.low, part.high, static_cast<double>(i) / parts),
                                                      std::lerp(part.low, part.high, (i + 1.0) / parts)}));
  }
  return result;
}

Division one_by_one(const Validity& span, std::span<const double> points, const Planner& planner, const Costs& costs) {
  const double blocks = span.window->height > 0 ? expected_vectors(0, costs.channels) / std::max(costs.channels, 1.0)
                        : span.derivatives > 0  ? 1 + span.derivatives / 2.0
                                                : kSolveShare;
  Division result{{}, count(points) * (costs.factorisation + blocks * costs.channels)};
  for (const double point : points) result.windows.push_back(planner.window_of(span, {point, point}));
  return result;
}

/// Points that missed may lie around a pole of a law, which no window can span.
bool is_risky(const Task& task, const Planner& planner, std::size_t points) {
  return task.accepted > task.target.tolerance && planner.structure.is_dispersive && points <= kFewMisses;
}

/// Windows of equal width in √λ. One that has no points is left out, and one that has few gives way to them.
Division by_phase(const Task& task, const Planner& planner, const Costs& costs) {
  const Validity& span = task.target;
  const Interval range =
      task.points.empty() ? Interval(*span.window) : Interval{task.points.front(), task.points.back()};
  const double low = std::sqrt(std::max(range.low, 0.0));
  const double high = std::sqrt(std::max(range.high, 0.0));
  const int parts = static_cast<int>(std::max(std::ceil((high - low) / costs.stride - kOverfill), 1.0));
  const auto edge = [&](int i) {
    return i == 0 ? range.low : i == parts ? range.high : square(std::lerp(low, high, static_cast<double>(i) / parts));
  };
  Division result;
  for (int i = 0; i < parts; ++i) {
    const std::vector<double> points = points_in(task.points, {edge(i), edge(i + 1)});
    const double ranged = costs.factorisation + 2 * kWavePointVectors + kWaveVectorsPerPhase * (high - low) / parts;
    const double single = count(points) * (costs.factorisation + kWavePointVectors);
    const bool is_single = !task.points.empty() && (single < ranged || is_risky(task, planner, points.size()));
    result.vectors += is_single ? single : ranged;
    if (!is_single) result.windows.push_back(planner.window_of(span, {edge(i), edge(i + 1)}));
    for (int j = 0; is_single && j < count(points); ++j)
      result.windows.push_back(planner.window_of(span, {points[j], points[j]}));
  }
  return result;
}

}  // namespace

Validity Planner::window_of(const Validity& span, const Interval& part) const {
  Validity result = span;
  result.window = scattering::Window{part, span.window->height};
  result.band = result.window->modulus();
  if (!structure.has_r_matrix()) return result;
  result.searchable = span.searchable || part.width() >= weyl.spacing(result.band);
  if (!result.searchable) return result;
  result.derivatives = 0;
  result.window->height = std::max(result.window->height, kFreeHeight * part.width());
  return result;
}

double Planner::margin_of(const Validity& window) const {
  if (!window.window || !window.searchable) return 0;
  const double spacing = weyl.spacing(window.band);
  return std::min(std::max(kMarginSpacings * spacing, kMarginPerWidth * window.window->width()),
                  std::max(kMostMargin * window.band, structure.has_r_matrix() ? spacing / 2 : 0));
}

Division Planner::divide(const Task& task, const Costs& costs) const {
  const Validity& span = task.target;
  const std::vector<double>& points = task.points;
  if (costs.stride < kInfinity) return by_phase(task, *this, costs);
  if (points.empty()) return whole(span, *span.window, *this, costs);
  Division result;
  // A run of points ends where the eigenvalues up to the next point would cost more than a new window.
  for (std::size_t first = 0, last = 1; first < points.size(); first = last++) {
    while (last < points.size() &&
           expected_vectors(weyl.between(points[last - 1], points[last]), 0) - expected_vectors(0, 0) <=
               overhead_of(costs))
      ++last;
    // Runs reach the ends of the span if they come near, so that neighbouring spans leave no sliver between them.
    const auto stretched = [&](double point, double end) {
      return last - first > 1 && std::abs(weyl.between(point, end)) * kWindowBias < overhead_of(costs) ? end : point;
    };
    const Division ranged =
        whole(span,
              {stretched(points[first], first == 0 ? span.window->low : points[first]),
               stretched(points[last - 1], last == points.size() ? span.window->high : points[last - 1])},
              *this, costs);
    const Division single = one_by_one(span, std::span(points).subspan(first, last - first), *this, costs);
    const Division& best =
        last - first == 1 || is_risky(task, *this, last - first) || kWindowBias * single.vectors < ranged.vectors
            ? single
            : ranged;
    result.windows.append_range(best.windows);
    result.vectors += best.vectors;
  }
  return result;
}

}  // namespace waveport::planning
