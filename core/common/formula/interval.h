#pragma once

#include <algorithm>
#include <cmath>

namespace waveport::law {

/// The real numbers from `low` to `high`, with Moore's interval arithmetic. Rounding is not directed, so a bound may be
/// wrong in its last digits.
struct Interval {
  double low = 0, high = 0;

  [[nodiscard]] double middle() const { return low / 2 + high / 2; }
  [[nodiscard]] double radius() const { return high / 2 - low / 2; }
  /// The least and the greatest modulus.
  [[nodiscard]] double least() const { return std::max({0.0, low, -high}); }
  [[nodiscard]] double most() const { return std::max(-low, high); }
};

/// The interval between two numbers, in either order.
inline Interval between(double a, double b) { return {std::min(a, b), std::max(a, b)}; }

inline Interval hull(Interval a, Interval b) { return {std::min(a.low, b.low), std::max(a.high, b.high)}; }

/// The part of `a` within `b`, or the nearer end of `b` if rounding has parted them.
inline Interval clamped(Interval a, Interval b) {
  return {std::clamp(a.low, b.low, b.high), std::clamp(a.high, b.low, b.high)};
}

inline Interval operator+(Interval a, Interval b) { return {a.low + b.low, a.high + b.high}; }

inline Interval operator*(Interval a, Interval b) {
  return hull(between(a.low * b.low, a.low * b.high), between(a.high * b.low, a.high * b.high));
}

}  // namespace waveport::law
