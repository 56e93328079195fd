#pragma once

#include <Eigen/Core>
#include <algorithm>
#include <vector>

#include "core/common/numbers.h"
#include "core/scattering/ends/channel.h"

namespace waveport::scattering {

/// Threshold indices, from 1, rising. As a sheet: those whose channels have −k. The physical sheet is empty.
/// That is the paper's J, in its section 2.
using ThresholdSet = std::vector<int>;

inline bool names(const ThresholdSet& set, const Channel& channel) {
  return std::ranges::binary_search(set, channel.index);
}

/// A point of the Riemann surface: λ = base + offset, and the wavenumber of every channel there. With a threshold
/// as the base, λ − μ keeps its digits however small it is.
struct SheetPoint {
  double base = 0;
  Complex offset;
  Eigen::VectorXcd k;
  Complex root;  ///< √λ, as the laws of materials take it.

  [[nodiscard]] Complex lambda() const { return base + offset; }
  /// energy − λ.
  [[nodiscard]] Complex below(double energy) const { return (energy - base) - offset; }
};

[[nodiscard]] inline SheetPoint point_on(const ThresholdSet& sheet, const std::vector<Channel>& channels,
                                         Complex lambda) {
  SheetPoint point{0, lambda, Eigen::VectorXcd(count(channels)),
                   std::sqrt(Complex(lambda.real(), lambda.imag() + 0.0))};
  for (int j = 0; j < count(channels); ++j) {
    const Complex k = channels[j].wavenumber(lambda);
    point.k[j] = names(sheet, channels[j]) ? -k : k;
  }
  return point;
}

}  // namespace waveport::scattering
