#include "core/common/formula/enclosure.h"

namespace waveport::law {
namespace {

using enum Profile::Operation;
using Step = Profile::Step;

/// Bounds stop here, so that their products neither overflow nor meet 0 · ∞.
constexpr double kHuge = 1e100;
constexpr Interval kAnything{-kHuge, kHuge};
/// A function is smooth on a simplex while its operand strays from its middle by no more than these. Larger reaches
/// refine less, and leave narrower features to be seen by sampling. The exponential's is also that of sin and cosh.
constexpr double kExponentialReach = 4;
constexpr double kTanhReach = 2;
/// The reach of a function with a singularity is this share of the distance to it.
constexpr double kAlgebraicReach = 0.9;
/// Whole powers up to this are smooth everywhere.
constexpr double kMostSmoothPower = 8;
/// The range of a pole leaves out operands below this share of the largest.
constexpr double kPoleGap = 1.0 / 16;

Interval point(double value) { return {value, value}; }

bool is_whole(double number) { return number == std::round(number); }

Interval power_range(Interval u, double exponent) {
  const Step power{kPower, 0, 0, exponent};
  const bool is_odd = is_whole(exponent) && !is_whole(exponent / 2);
  if (is_odd && exponent < 0 && u.least() == 0) return {u.low < 0 ? -kHuge : 0, u.high > 0 ? kHuge : 0};
  if (is_whole(exponent) && !is_odd) u = {u.least(), u.most()};
  return clamped(between(power.of(u.low, 0), power.of(u.high, 0)), kAnything);
}

Interval sine_range(Interval u) {
  const auto passes = [&](double angle) { return std::ceil((u.low - angle) / 2 / kPi) <= (u.high - angle) / 2 / kPi; };
  const Interval ends = between(std::sin(u.low), std::sin(u.high));
  return {passes(-kPi / 2) ? -1 : ends.low, passes(kPi / 2) ? 1 : ends.high};
}

Interval angle_range(Interval y, Interval x) {
  if (x.low <= 0 && y.low < 0 && y.high >= 0) return {-kPi, kPi};
  return hull(between(std::atan2(y.low, x.low), std::atan2(y.low, x.high)),
              between(std::atan2(y.high, x.low), std::atan2(y.high, x.high)));
}

/// Plain interval arithmetic.
Interval range_of(const Step& step, Interval a, Interval b) {
  if (step.operation == kSum) return clamped(a + b, kAnything);
  if (step.operation == kProduct) return clamped(a * b, kAnything);
  if (step.operation == kPower) return power_range(a, step.number);
  if (step.operation == kSin) return sine_range(a);
  if (step.operation == kAtan2) return angle_range(a, b);
  if (step.operation == kCosh || step.operation == kAbs) a = {a.least(), a.most()};
  return clamped({step.of(a.low, b.low), step.of(a.high, b.high)}, kAnything);
}

/// The range of a smooth function's derivative.
Interval slopes_of(const Step& step, Interval u) {
  switch (step.operation) {
    case kPower:
      return point(step.number) * power_range(u, step.number - 1);
    case kLog:
      return power_range(u, -1);
    case kSin:
      return sine_range(u + point(kPi / 2));
    case kCosh:
      return clamped({std::sinh(u.low), std::sinh(u.high)}, kAnything);
    case kTanh:
      return power_range(range_of({kCosh}, u, u), -2);
    case kAtan:
    case kAsinh:
      return power_range(point(1) + power_range(u, 2), step.operation == kAtan ? -1 : -0.5);
    default:
      return range_of(step, u, u);
  }
}

bool is_polynomial(const Step& step) { return step.operation == kPower && step.number > 0 && is_whole(step.number); }

/// How far the operand of a smooth function may stray from `middle`.
double reach_of(const Step& step, double middle) {
  if (is_polynomial(step) && step.number <= kMostSmoothPower) return kInfinity;
  if (step.operation == kPower)
    return std::abs(middle) * std::min(kAlgebraicReach, kExponentialReach / std::abs(step.number));
  if (step.operation == kLog) return kAlgebraicReach * std::abs(middle);
  if (step.operation == kAtan || step.operation == kAsinh) return kAlgebraicReach * std::hypot(middle, 1);
  return step.operation == kTanh ? kTanhReach : kExponentialReach;
}

/// constant + p·a + q·b, for the linear terms and their slack.
Enclosure combination(double constant, double p, const Enclosure& a, double q = 0, const Enclosure& b = {}) {
  Enclosure result{.slack = std::abs(p) * a.slack + std::abs(q) * b.slack};
  for (int i = 0; i < 4; ++i) result.linear[i] = constant + p * a.linear[i] + q * b.linear[i];
  return result;
}

Enclosure anywhere_in(Interval range) { return combination(range.middle(), range.radius(), {.slack = 1}); }

/// With a share of 1, a function that is all remainder but for its middle value.
Enclosure rough_in(Interval range) {
  Enclosure result = anywhere_in(range);
  result.share = 1;
  result.roughness = range.radius();
  return result;
}

Enclosure product_of(const Enclosure& a, const Enclosure& b) {
  const Interval u = a.smooth_range();
  const Interval v = b.smooth_range();
  Enclosure result = combination(-u.middle() * v.middle(), v.middle(), a, u.middle(), b);
  result.slack += u.radius() * v.radius();
  result.roughness = a.roughness * b.range.most() + b.roughness * a.range.most();
  return result;
}

/// By the mean value theorem. A square is common, and has a tighter rule of its own.
Enclosure smooth_function(const Step& step, const Enclosure& a) {
  const Interval u = a.smooth_range();
  const Interval slopes = slopes_of(step, u);
  const bool is_square = step.operation == kPower && step.number == 2;
  const double bend = is_square ? square(u.radius()) / 2 : slopes.radius() * u.radius();
  const double value = step.of(u.middle(), 0) + (is_square ? bend : 0);
  Enclosure result = combination(value - slopes.middle() * u.middle(), slopes.middle(), a);
  result.slack += bend;
  if (a.roughness > 0) result.roughness = a.roughness * slopes_of(step, a.range).most();
  return result;
}

/// The side of a level on which a function mostly lies, and how much of it may lie on the other.
struct Side {
  double sign;
  double share, depth;
};

/// The values of a linear function on a simplex have a density of at most 3 over their span.
Side side_of(const Enclosure& a, double level = 0) {
  const Interval u = a.smooth_range();
  if (u.low >= level || u.high <= level) return {u.middle() >= level ? 1.0 : -1.0, 0, 0};
  const auto [low, high] = std::ranges::minmax(a.linear);
  const double sign = low + high >= 2 * level ? 1 : -1;
  const double depth = a.slack + (sign > 0 ? level - low : high - level);
  return {sign, std::min(3 * depth / std::max(high - low, kTiny), 1.0), depth};
}

/// Adds a break that changes the function by up to `change` on the side's share.
Enclosure broken(Enclosure smooth, const Side& side, double change) {
  smooth.share += side.share;
  smooth.roughness += side.share * change;
  smooth.breaks = side.share > 0;
  return smooth;
}

Enclosure larger_of(const Enclosure& a, const Enclosure& b) {
  Enclosure excess = combination(0, 1, a, -1, b);
  excess.range = a.smooth_range() + point(-1) * b.smooth_range();
  const Side side = side_of(excess);
  Enclosure result = combination(0, 1, side.sign > 0 ? a : b);
  const bool is_settled = a.range.low >= b.range.high || b.range.low >= a.range.high;
  result.roughness = is_settled ? (side.sign > 0 ? a : b).roughness : a.roughness + b.roughness;
  return broken(result, side, side.depth);
}

Enclosure broken_function(const Step& step, const Enclosure& a) {
  const Interval u = a.smooth_range();
  const double level = step.operation == kFloor ? std::round(u.middle()) : 0;
  Side side = side_of(a, level);
  if (step.operation == kAbs) {
    Enclosure result = combination(0, side.sign, a);
    result.roughness = a.roughness;
    return broken(result, side, 2 * side.depth);
  }
  if (step.operation == kFloor) {
    // A simplex may lie between two levels and touch both.
    const Side other = side_of(a, level + side.sign);
    side.share = u.radius() > 1 ? 1 : side.share + other.share;
  }
  const Interval values = range_of(step, a.range, a.range);
  const double value = u.radius() == 0 ? step.of(u.low, 0) : step.of(level + side.sign / 2, 0);
  Enclosure result = anywhere_in(point(value));
  result.roughness = a.share * 2 * values.radius();
  return broken(result, side, 2 * values.radius());
}

/// The angle is smooth away from the origin, but for a jump across the negative x axis.
Enclosure angle_of(const Enclosure& y, const Enclosure& x, bool is_singular) {
  const Interval v = y.smooth_range();
  const Interval u = x.smooth_range();
  const Side side = u.low < 0 ? side_of(y) : Side{1, 0, 0};
  const Interval one_side = u.low < 0 ? point(side.sign) * Interval{v.least(), v.most()} : v;
  const Interval angles = u.low < 0 ? point(side.sign) * angle_range({v.least(), v.most()}, u) : angle_range(v, u);
  const double distance = std::hypot(u.middle(), one_side.middle());
  const bool is_smooth = std::hypot(u.radius(), v.radius()) <= kAlgebraicReach * distance;
  Enclosure result = is_smooth || is_singular ? anywhere_in(angles) : rough_in(angles);
  const double least = std::max(std::hypot(x.range.least(), y.range.least()), kTiny);
  result.roughness += std::min((x.roughness + y.roughness) / least, kHuge);
  if (x.range.low < 0 && y.range.least() == 0) result.roughness += 2 * kPi * (x.share + y.share);
  return broken(result, side, 2 * kPi);
}

/// The range of a function with a pole, less what is nearest to the pole.
Interval beside_pole(const Step& step, Interval u) {
  const Interval side{std::max(u.least(), kPoleGap * u.most()), u.most()};
  const Interval above = range_of(step, side, side);
  if (u.low >= 0 || step.operation == kLog || !is_whole(step.number)) return above;
  const Interval below = range_of(step, point(-1) * side, side);
  return u.high <= 0 ? below : hull(above, below);
}

/// `is_singular` says whether the operands can all vanish somewhere in the box.
Enclosure enclosure_of(const Step& step, const Enclosure& a, const Enclosure& b, bool is_singular) {
  Interval range = range_of(step, a.range, b.range);
  const Interval u = a.smooth_range();
  const bool is_algebraic = step.operation == kLog || (step.operation == kPower && !is_polynomial(step));
  Enclosure result;
  if (step.operation == kSum) {
    result = combination(0, 1, a, 1, b);
    result.roughness = a.roughness + b.roughness;
  } else if (step.operation == kProduct) {
    result = product_of(a, b);
  } else if (step.has_break()) {
    result = step.operation == kMax     ? larger_of(a, b)
             : step.operation == kAtan2 ? angle_of(a, b, is_singular)
                                        : broken_function(step, a);
  } else if (u.radius() <= reach_of(step, u.middle())) {
    result = smooth_function(step, a);
  } else if (is_algebraic && is_singular) {
    if (step.number <= 0) range = beside_pole(step, a.range);
    result = anywhere_in(range);
    result.roughness = a.roughness > 0 ? std::min(a.roughness * slopes_of(step, a.range).most(), kHuge) : 0;
  } else {
    result = rough_in(range);
  }
  // Where the linear term has overflowed, only the range is left.
  if (!(result.slack + std::abs(result.linear[0]) < kHuge)) {
    const Enclosure level = anywhere_in(range);
    std::tie(result.linear, result.slack) = std::pair(level.linear, level.slack);
  }
  result.share = std::min(result.share + a.share + (step.first == step.second ? 0 : b.share), 1.0);
  result.range = range;
  if (result.share == 0) result.range = result.smooth_range();
  result.roughness = std::min(result.roughness, 2 * result.share * result.range.radius());
  if (result.roughness == 0) result.share = 0;
  return result;
}

}  // namespace

Enclosure Enclosure::of(const std::array<double, 4>& linear, double slack) {
  const auto [low, high] = std::ranges::minmax(linear);
  return {linear, slack, {low - slack, high + slack}};
}

Interval Enclosure::smooth_range() const { return clamped(of(linear, slack).range, range); }

Enclosure offset_from_break(const Step& step, const std::vector<Enclosure>& enclosures) {
  const Enclosure& a = enclosures[step.first];
  const Enclosure& b = enclosures[step.second];
  const double level = step.operation == kFloor ? std::round(a.smooth_range().middle()) : 0;
  const Enclosure offset = combination(-level, 1, a, step.operation == kMax ? -1 : 0, b);
  Enclosure result = Enclosure::of(offset.linear, offset.slack);
  result.share = std::min(a.share + b.share, 1.0);
  return result;
}

Bounds::Bounds(Profile given, const std::array<Interval, 3>& places) : profile(std::move(given)), box(places) {
  for (const Step& step : profile.steps()) {
    // A constant that is not a number is refused where the formula is used.
    ranges_.push_back(step.operation == kConstant ? clamped(point(std::isnan(step.number) ? 0 : step.number), kAnything)
                      : step.operation == kCoordinate ? box[static_cast<int>(step.number)]
                                                      : range_of(step, ranges_[step.first], ranges_[step.second]));
  }
}

const std::vector<Enclosure>& Bounds::on(const Coordinates& coordinates, int seen) const {
  thread_local std::vector<Enclosure> results;
  results.resize(ranges_.size());
  for (int i = 0; i < count(results); ++i) {
    const Step& step = profile.steps()[i];
    if (step.operation == kConstant) {
      results[i] = Enclosure::of({ranges_[i].low, ranges_[i].low, ranges_[i].low, ranges_[i].low});
    } else if (step.operation == kCoordinate) {
      results[i] = coordinates[static_cast<int>(step.number)];
    } else {
      const bool is_singular = ranges_[step.first].least() == 0 && ranges_[step.second].least() == 0;
      results[i] = enclosure_of(step, results[step.first], results[step.second], is_singular);
      if (i == seen && results[i].breaks) {
        const Interval range = results[i].range;
        results[i] = anywhere_in(range);
        results[i].range = range;
      }
    }
  }
  return results;
}

}  // namespace waveport::law
