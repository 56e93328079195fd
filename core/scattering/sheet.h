#pragma once

#include <algorithm>
#include <vector>

#include "core/common/numbers.h"
#include "core/scattering/eigen_data.h"

namespace waveport::scattering {

/// Threshold indices, from 1, rising. As a sheet: those whose channels have −k. The physical sheet is empty.
using ThresholdSet = std::vector<int>;

inline bool names(const ThresholdSet& set, const Channel& channel) {
  return std::ranges::binary_search(set, channel.index);
}

/// √(λ − μ) with Im k ≥ 0. A real λ means λ + i0.
inline Complex physical_wavenumber(Complex gap) {
  if (gap.imag() == 0) return gap.real() >= 0 ? Complex(std::sqrt(gap.real())) : Complex(0, std::sqrt(-gap.real()));
  return gap.imag() > 0 ? std::sqrt(gap) : -std::sqrt(gap);
}

/// A point of the Riemann surface: λ = base + offset, and the wavenumber of every channel there. With a threshold
/// as the base, λ − μ keeps its digits however small it is.
struct SheetPoint {
  double base = 0;
  Complex offset;
  Eigen::VectorXcd k;

  [[nodiscard]] Complex lambda() const { return base + offset; }
  /// energy − λ.
  [[nodiscard]] Complex below(double energy) const { return (energy - base) - offset; }
};

[[nodiscard]] inline SheetPoint point_on(const ThresholdSet& sheet, const EigenData& data, Complex lambda) {
  SheetPoint point{0, lambda, Eigen::VectorXcd(count(data.channels))};
  for (int j = 0; j < count(data.channels); ++j) {
    const Complex k = physical_wavenumber(lambda - data.channels[j].threshold);
    point.k[j] = names(sheet, data.channels[j]) ? -k : k;
  }
  return point;
}

}  // namespace waveport::scattering
