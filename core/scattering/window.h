#pragma once

#include <algorithm>

#include "core/common/numbers.h"

namespace waveport::scattering {

/// A closed range of Re λ.
struct Interval {
  double low = 0, high = 0;

  [[nodiscard]] double width() const { return high - low; }
  [[nodiscard]] bool contains(double x) const { return low <= x && x <= high; }
  [[nodiscard]] bool contains(const Interval& other) const { return low <= other.low && other.high <= high; }
  [[nodiscard]] bool is_empty() const { return low > high; }
  [[nodiscard]] Interval within(const Interval& other) const {
    return {std::max(low, other.low), std::min(high, other.high)};
  }
  bool operator==(const Interval&) const = default;
};

/// The λ with Re λ in an interval and |Im λ| ≤ height, on every sheet.
struct Window : Interval {
  double height = 0;

  /// The largest |λ| in it.
  [[nodiscard]] double modulus() const { return std::hypot(std::max(-low, high), height); }
  [[nodiscard]] bool is_point() const { return low == high && height == 0; }
  [[nodiscard]] Window grown(double by) const { return {{low - by, high + by}, height + by}; }
  [[nodiscard]] Window scaled(double by) const { return {{low * by, high * by}, height * by}; }
  bool operator==(const Window&) const = default;
};

}  // namespace waveport::scattering
