#pragma once

#include <span>

#include "core/common/numbers.h"

namespace waveport::scattering {

/// One transverse mode of one end. Whatever depends on the medium in an end is worked out here.
struct Channel {
  int end = 0;           ///< From 0, in the file's order.
  int mode = 1;          ///< From 1 in each end.
  double threshold = 0;  ///< μ.
  int index = 0;         ///< Of its threshold among η₁ < η₂ < …; 0 if it is too high to be named.
  double cut = 0;        ///< L, from the reference plane to the cut.
  /// In an end that holds a medium the wavenumber is `slowness` times the k below, with slowness = √(b/a). Amplitudes
  /// are kept multiplied by gain = (ab)^¼, so that the flux is k |amplitude|² in every end.
  double slowness = 1, gain = 1;

  [[nodiscard]] bool is_open(double lambda) const { return threshold <= lambda; }

  /// k = √(λ − μ) on the physical sheet, where Im k ≥ 0. A real λ means λ + i0.
  [[nodiscard]] Complex wavenumber(Complex lambda) const {
    const Complex gap = lambda - threshold;
    if (gap.imag() == 0) return gap.real() >= 0 ? Complex(std::sqrt(gap.real())) : Complex(0, std::sqrt(-gap.real()));
    return gap.imag() > 0 ? std::sqrt(gap) : -std::sqrt(gap);
  }

  /// k at λ = base + offset, continued across the real axis from above, on the side of μ that `base` is on.
  [[nodiscard]] Complex continued_wavenumber(double base, Complex offset) const {
    const Complex below = (threshold - base) - offset;
    return is_open(base) ? std::sqrt(-below) : kI * std::sqrt(below);
  }

  /// γ, where a closed channel's wave falls as e^{−γx}; 0 if it is open.
  [[nodiscard]] double decay(double lambda) const { return slowness * wavenumber(lambda).imag(); }

  /// L times the slowness: a wave turns by k times this between the reference plane and the cut.
  [[nodiscard]] double path() const { return slowness * cut; }

  /// The square root of the flux of a wave of unit amplitude, on the physical sheet.
  [[nodiscard]] Complex flux_root(Complex lambda) const {
    const Complex k = wavenumber(lambda);
    return k.imag() == 0 ? Complex(std::sqrt(k.real())) : std::sqrt(k);
  }
};

/// A λ this near a threshold, relatively, is that threshold: S moves by 3e-4 within one rounding error of it.
inline constexpr double kSnap = 1e-14;

/// The greatest threshold that a real λ may be taken for.
[[nodiscard]] inline double snapped_up(double lambda) { return lambda + kSnap * std::abs(lambda); }

/// The threshold that λ stands for, or else λ.
[[nodiscard]] inline Complex snapped(std::span<const Channel> channels, Complex lambda) {
  constexpr double kUnderflow = 1e-200;  // Below this |λ|², products of wavenumbers would underflow.
  const double slack = kSnap * std::abs(lambda.real());
  if (std::abs(lambda.imag()) <= slack) {
    for (const Channel& channel : channels) {
      if (std::abs(lambda.real() - channel.threshold) <= slack) return channel.threshold;
    }
  }
  return std::norm(lambda) < kUnderflow ? Complex(0) : lambda;
}

}  // namespace waveport::scattering
