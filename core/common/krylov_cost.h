#pragma once

namespace waveport {

/// About how many Krylov vectors a window takes, for its eigenvalues and its channels. It is fitted to the stadium
/// and the long taper at the default tolerance, and sets how work is divided and how memory is foreseen.
constexpr double expected_vectors(double eigenvalues, double channels) {
  constexpr double kPerEigenvalue = 2.2;
  constexpr double kPerChannel = 3;
  constexpr double kBesides = 50;
  return kPerEigenvalue * eigenvalues + kPerChannel * channels + kBesides;
}

}  // namespace waveport
