#pragma once

#include <cmath>

namespace waveport::forecast {

// A plane wave that turns by φ radians across a cell loses the first Legendre term that order p leaves out. That
// term's share of the wave's energy, which is also the relative error of λ, is
//
//     δ = [p!/(2p)!]² φ^{2p} / (2p + 1).
//
// That is (2p + 1) j_p(φ/2)², from the Legendre series of a plane wave, with j_p(z) ≈ z^p / (2p + 1)!! for small z.

/// The largest φ at which `order` keeps δ below `error`.
[[nodiscard]] inline double phase_for(int order, double error) {
  double constant = 1;
  for (int i = order + 1; i <= 2 * order; ++i) constant *= i;
  return std::pow(error * (2 * order + 1) * constant * constant, 0.5 / order);
}

/// The least order that keeps δ below `error`.
[[nodiscard]] inline int order_for(double phase, double error) {
  int order = 1;
  while (phase_for(order, error) < phase) ++order;
  return order;
}

}  // namespace waveport::forecast
