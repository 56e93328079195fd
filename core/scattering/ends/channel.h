#pragma once

#include <span>

#include "core/scattering/ends/termination.h"

namespace waveport::scattering {

/// √(λ − μ) at λ = base + offset, continued across the real axis from above, on the side of μ that `base` is on.
[[nodiscard]] inline Complex continued_root(double mu, double base, Complex offset) {
  const Complex below = (mu - base) - offset;
  return mu <= base ? std::sqrt(-below) : kI * std::sqrt(below);
}

/// One transverse mode of one end.
struct Channel {
  int end = 0;           ///< From 0, in the file's order.
  int mode = 1;          ///< From 1 in each end.
  double threshold = 0;  ///< μ.
  int index = 0;         ///< Of its threshold among η₁ < η₂ < …; 0 if it is too high to be named.
  double cut = 0;        ///< L, from the reference plane to the cut.
  std::shared_ptr<const Termination> termination = StraightEnd::empty();

  [[nodiscard]] bool is_open(double lambda) const { return threshold <= lambda; }
  /// Whether S may have it. A harmonic of a space, or a channel of a load, only takes power away.
  [[nodiscard]] bool is_guided() const { return !termination->is_space() && !termination->is_load(); }
  /// Whether it is named among the channels of its threshold. The first harmonic stands for a whole space.
  [[nodiscard]] bool is_listed() const { return is_guided() || mode == 1; }

  /// k = √(λ − μ) on the physical sheet, where Im k ≥ 0. A real λ means λ + i0.
  [[nodiscard]] Complex wavenumber(Complex lambda) const {
    const Complex gap = lambda - threshold;
    if (gap.imag() == 0) return gap.real() >= 0 ? Complex(std::sqrt(gap.real())) : Complex(0, std::sqrt(-gap.real()));
    return gap.imag() > 0 ? std::sqrt(gap) : -std::sqrt(gap);
  }

  /// The share of a wave on the physical sheet that is left this far beyond the cut.
  [[nodiscard]] double attenuation(double lambda, double distance) const {
    return std::abs(termination->beyond(*this, wavenumber(lambda), distance));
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
