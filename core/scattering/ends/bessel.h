#pragma once

#include <Eigen/Core>

#include "core/common/formula/series.h"

/// The radial waves of free space and of a cusp. Only their ratios are ever formed, since H_90(1.5) is about 1e147. No
/// library of Debian's has them at complex arguments.
namespace waveport::scattering {

/// K_ν(w), as what the terminations need of it.
template <typename Number>
struct DecayingWave {
  Number slope;   ///< w K′/K + w + ½.
  Number scaled;  ///< K e^w √(2w/π), which tends to 1.
};

/// By Temme's backward recurrence for the confluent functions U(ν + ½ + n, 2ν + 1, 2w), with `energy` = ¼ − ν². It
/// holds off the negative axis of w, where |ν| is below about |w|.
template <typename Number>
[[nodiscard]] DecayingWave<Number> decaying_wave(Complex w, const Number& energy, double modulus_of_energy) {
  // Term n is about e^{−2 Re √(2nw)} of the first, so this many times 1/Re(√w)² terms reach rounding.
  constexpr double kTerms = 171;
  constexpr double kSpareTerms = 8;
  const double terms = 2 * kTerms / (std::abs(w) + w.real()) + kSpareTerms +
                       2 * (std::sqrt(modulus_of_energy) + modulus_of_energy / std::abs(w));
  const auto constant = [&](Complex value) { return law::constant_like(energy, value); };
  Number ratio = constant(0);
  Number sum = constant(1);
  for (double n = std::ceil(terms); n > 0; --n) {
    ratio = (energy + constant(n * (n - 1))) / (constant(2.0 * (n + w)) - ratio);
    sum = constant(1) + ratio * sum * constant(1 / n);
  }
  return {ratio, constant(1) / sum};
}

/// H_n is Hankel's function of the first kind in the plane, and the spherical one in space. Its cut is the negative
/// imaginary axis. Entry n of a result is for the degree n.
struct Hankel {
  int dimension;
  int degree;  ///< The highest that is wanted.

  /// s_n = x H_{n+1}(x) / H_n(x), so that x H_n′/H_n = n − s_n.
  [[nodiscard]] std::vector<Complex> ratios(Complex x) const;
  [[nodiscard]] std::vector<law::Series> ratios(const law::Series& x) const;
  /// The same for the waves that are regular at the centre.
  [[nodiscard]] std::vector<Complex> regular_ratios(Complex x) const;

  /// H_n(κ · to) / H_n(κ · from).
  [[nodiscard]] Eigen::VectorXcd outward(Complex kappa, double from, double to) const;
  /// The F for which H_n(κr) / H_n(κ · from) tends to F e^{iκr} / r^{(d−1)/2}.
  [[nodiscard]] Eigen::VectorXcd far_field(Complex kappa, double from) const;

  /// The outgoing solution of −Δu − κ²u = δ at a distance, and its F.
  [[nodiscard]] Complex green(Complex kappa, double distance) const;
  [[nodiscard]] Complex far_green(Complex kappa) const;
};

}  // namespace waveport::scattering
