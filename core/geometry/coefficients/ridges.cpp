#include "core/geometry/coefficients/ridges.h"

#include <Eigen/Geometry>

namespace waveport::mesh {
namespace {

using enum law::Profile::Operation;

/// Two unit vectors are parallel if their cross product is below this.
constexpr double kParallel = 1e-13;
/// A ridge that needs more planes than this is left to bisection.
constexpr int kMostLevels = 400;
/// A break is located to this share of the largest coordinate. Rounding may lose sight of it sooner, and it is then
/// taken to lie where it was last seen, if that interval is below the second share.
constexpr double kBreakPrecision = 2e-15, kLostBreak = 1e-11;
/// The search for all of a ridge's breaks takes at most so many steps.
constexpr int kMostBreakSteps = 100'000;
/// The halves of an interval overlap by this share of it, so that a break at its middle lies inside both.
constexpr double kOverlap = 0.01;
/// A slab's far side is found by so many bisections. It can lie just before a feature that is 2^−this as wide.
constexpr int kSlabSteps = 30;
/// Two rules may disagree by this many times the error that is allowed, since cells are integrated by finer ones.
constexpr double kDisagreementPerError = 30;
/// A slab's margin is this share of a cell's, so that what the slab leaves out the cell does too.
constexpr double kSlabMarginShare = 0.1;

Site segment_along(const Ridge& ridge, double from, double to) {
  return {1, [=](const Barycentric& point) -> Vector { return (point[0] * from + point[1] * to) * ridge.normal; }};
}

/// The steps with breaks that a step depends on.
std::vector<int> breaks_within(const law::Profile& profile, int step) {
  std::vector<bool> is_used(step + 1);
  is_used[step] = true;
  std::vector<int> breaks;
  for (int i = step; i >= 0; --i) {
    const law::Profile::Step& own = profile.steps()[i];
    if (is_used[i]) is_used[own.first] = is_used[own.second] = true;
    if (is_used[i] && own.has_break()) breaks.push_back(i);
  }
  return breaks;
}

/// Bisects the intervals that may hold a break. Nothing if there are too many.
std::optional<std::vector<double>> places_of_breaks(const law::Bounds& bounds, const Ridge& ridge, law::Interval span) {
  std::vector<law::Interval> found;
  int steps = 0;
  const auto search = [&](const auto& self, law::Interval part) -> bool {
    if (++steps > kMostBreakSteps) return false;
    const auto& enclosures = bounds.on(coordinates_on(segment_along(ridge, part.low, part.high)));
    if (std::ranges::none_of(ridge.breaks, [&](int step) { return enclosures[step].breaks; })) return false;
    if (part.radius() > kBreakPrecision * span.most()) {
      const bool is_below = self(self, {part.low, part.middle() + kOverlap * part.radius()});
      if (self(self, {part.middle() - kOverlap * part.radius(), part.high}) || is_below) return true;
      if (part.radius() > kLostBreak * span.most()) return false;
    }
    if (found.empty() || part.low > found.back().high + kLostBreak * span.most()) found.push_back(part);
    return true;
  };
  search(search, span);
  if (steps > kMostBreakSteps) return std::nullopt;
  std::vector<double> places(found.size());
  std::ranges::transform(found, places.begin(), &law::Interval::middle);
  return places;
}

}  // namespace

std::vector<std::optional<Vector>> directions_of(const law::Profile& profile) {
  std::vector<std::optional<Vector>> gradients;  // Of the steps that are linear.
  std::vector<std::optional<Vector>> directions;
  for (const law::Profile::Step& step : profile.steps()) {
    std::optional<Vector> gradient;
    std::optional<Vector> direction;
    if (step.operation == kConstant) {
      gradient = Vector::Zero();
    } else if (step.operation == kCoordinate) {
      gradient = Vector::Unit(static_cast<int>(step.number));
    } else {
      const law::Profile::Step& first = profile.steps()[step.first];
      const law::Profile::Step& second = profile.steps()[step.second];
      const auto &a = gradients[step.first], &b = gradients[step.second];
      if (a && b && step.operation == kSum) gradient = *a + *b;
      if (b && step.operation == kProduct && first.operation == kConstant) gradient = first.number * *b;
      if (a && step.operation == kProduct && second.operation == kConstant) gradient = second.number * *a;
      const auto &u = directions[step.first], &v = directions[step.second];
      if (u && v && u->cross(*v).norm() < kParallel) direction = u->isZero(0) ? v : u;
    }
    gradients.push_back(gradient);
    directions.push_back(gradient ? gradient->normalized() : direction);
  }
  return directions;
}

std::vector<Ridge> ridges_of(const law::Profile& profile) {
  const std::vector<std::optional<Vector>> directions = directions_of(profile);
  std::set<int> outermost(profile.parts().begin(), profile.parts().end());
  for (int i = 0; i < count(directions); ++i) {
    if (!directions[i]) outermost.insert({profile.steps()[i].first, profile.steps()[i].second});
  }
  std::vector<Ridge> ridges;
  for (const int step : outermost) {
    if (directions[step] && !directions[step]->isZero(0))
      ridges.push_back({step, *directions[step], breaks_within(profile, step)});
  }
  return ridges;
}

std::vector<double> levels_of(const law::Bounds& bounds, const Ridge& ridge, law::Interval span, int degree,
                              double allowed) {
  std::optional<std::vector<double>> stops = places_of_breaks(bounds, ridge, span);
  if (!stops) return {};
  stops->push_back(span.high);
  const auto is_smooth = [&](double from, double to) {
    Site slab = segment_along(ridge, from, to);
    slab.margin = std::min(kSlabMarginShare * kRoundedMargin * span.most() / (to - from), 0.5);
    const double mean = allowed / (to - from);
    return Roughness{bounds, {&ridge.step, 1}, mean}.on(slab, 1) <= mean &&
           mean_disagreement(bounds.profile, {&ridge.step, 1}, slab, degree) <= kDisagreementPerError * mean;
  };
  std::vector<double> levels{span.low};
  for (const double stop : *stops) {
    while (levels.back() < stop && !is_smooth(levels.back(), stop)) {
      if (count(levels) > kMostLevels) return {};
      law::Interval side{levels.back(), stop};
      for (int i = 0; i < kSlabSteps; ++i)
        (is_smooth(levels.back(), side.middle()) ? side.low : side.high) = side.middle();
      levels.push_back(side.low > levels.back() ? side.low : side.high);
    }
    levels.push_back(stop);
  }
  if (count(levels) > kMostLevels) return {};
  return {levels.begin() + 1, levels.end() - 1};
}

}  // namespace waveport::mesh
