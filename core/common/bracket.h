#pragma once

#include <cmath>

namespace waveport {

/// A root of `f` between `low` and `high`, where it has opposite signs, to rounding. The Illinois rule, with every
/// fourth step a bisection so that the bracket always closes.
template <typename Function>
double bracketed_root(const Function& f, double low, double high) {
  double at_low = f(low);
  double at_high = f(high);
  // The bisections alone then close the bracket to the last bit.
  constexpr int kMostSteps = 250;
  constexpr double kResolution = 4e-16;
  const double resolution = kResolution * (std::abs(low) + std::abs(high));
  for (int step = 1; step < kMostSteps && at_low != 0 && at_high != 0 && std::abs(high - low) > resolution; ++step) {
    const double share = step % 4 == 0 ? 0.5 : at_high / (at_high - at_low);
    const double next = std::lerp(high, low, share);
    const double at_next = f(next);
    if ((at_next < 0) == (at_high < 0)) {
      at_low /= 2;
    } else {
      low = high;
      at_low = at_high;
    }
    high = next;
    at_high = at_next;
  }
  return at_low == 0 ? low : high;
}

}  // namespace waveport
