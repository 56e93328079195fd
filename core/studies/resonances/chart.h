#pragma once

#include <array>
#include <vector>

#include "core/scattering/ends/sheet.h"
#include "core/scattering/response.h"
#include "core/studies/resonances/contour.h"

namespace waveport::resonance {

/// A variable z in which det H is analytic around a piece of one sheet's closed upper half-plane.
///
/// Between thresholds z is λ − base, with each k continued from above across the real axis, so that a contour can
/// enclose real zeros. At a threshold z is its own k.
struct Chart {
  scattering::ThresholdSet sheet;
  double base = 0;  ///< Channels with μ ≤ base are open.
  bool at_threshold = false;
  /// Whether it stands for the lower half-plane, which a lossy domain needs. Its λ and its determinant are then the
  /// conjugates of the true ones.
  bool is_mirrored = false;

  [[nodiscard]] Complex lambda(Complex z) const { return base + (at_threshold ? z * z : z); }

  [[nodiscard]] scattering::SheetPoint point(const scattering::Response& data, Complex z) const;
  [[nodiscard]] LogValue determinant(const scattering::Response& data, Complex z) const;
};

/// A rectangle of λ, and the chart and the larger box of z in which its zeros are sought.
struct Tile {
  Chart chart;
  Box owned;
  Box core;       ///< The least box of z that covers `owned`.
  double margin;  ///< How far the contour may stand off `core` sideways.
  double below, above;

  /// The contour. Each `attempt` moves it, in case a zero lay on it.
  [[nodiscard]] Box contour(int attempt) const;
  /// Whether it lies on the real axis below the threshold of a plane space that is flipped, where z has a cut.
  [[nodiscard]] bool meets_cut_of_space(const scattering::Response& data) const;
  /// Its two halves. It must not be at a threshold.
  [[nodiscard]] std::array<Tile, 2> halves() const;
};

/// Tiles that cover `region`, which lies in Im λ ≥ 0, and meet only along their edges. They leave out the least
/// neighbourhood of 0 where laws use √λ, and of the threshold of a plane space or a load.
[[nodiscard]] std::vector<Tile> tile(const scattering::Response& data, const scattering::ThresholdSet& sheet,
                                     const Box& region, bool is_mirrored = false);

}  // namespace waveport::resonance
