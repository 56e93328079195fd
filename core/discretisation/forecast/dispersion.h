#pragma once

namespace waveport::forecast {

// A plane wave that turns by φ radians across a cell loses the first Legendre term that order p leaves out. That
// term's share of the wave's energy, which is also the relative error of λ, is
//
//     δ = [p!/(2p)!]² φ^{2p} / (2p + 1).
//
// That is (2p + 1) j_p(φ/2)², from the Legendre series of a plane wave, with j_p(z) ≈ z^p / (2p + 1)!! for small z.

/// The least order that keeps δ below `error`.
[[nodiscard]] int order_for(double phase, double error);

/// The largest φ at which `order` does.
[[nodiscard]] double phase_for(int order, double error);

}  // namespace waveport::forecast
