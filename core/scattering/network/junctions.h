#pragma once

#include "core/scattering/network/network.h"

namespace waveport::scattering {

/// The D and P of a network, as numbers or as series along a path.
///
/// A port's wave gains t = e^{ik·path} on its way to the middle of the join. There u and a∂u/∂x are continuous, so with
/// Y = gain² k on each side it is reflected by (Y − Y′)/(Y + Y′). At a rigid load it comes back whole, and at an
/// impedance (ζ + 1) α = (ζ − 1) t² β.
template <typename Number>
struct Junctions {
  struct Entry {
    int row, column;
    Number value;
  };

  /// `k` has the wavenumber of each branch, and `lambda` is where the path starts. `base` is that of its SheetPoint.
  Junctions(const Network& network, const std::vector<Number>& k, Complex lambda, double base);

  std::vector<Number> diagonal;  ///< D.
  std::vector<Entry> entries;    ///< P.
  /// The logarithm of a factor. With it, Π det H · det(D − PS) over the members is even in the k of each port, and has
  /// no zeros or poles but those of the whole.
  Number log_factor;
};

}  // namespace waveport::scattering
