#pragma once

#include <optional>

#include "core/scattering/model.h"
#include "core/studies/resonances/chart.h"
#include "core/studies/resonances/roots.h"

namespace waveport::resonance {

enum class Kind {
  kResonance,     ///< Off the real axis. In a lossy domain, a pole of S or a damped mode.
  kTrappedMode,   ///< With no part in an open or flipped channel: a bound state or an embedded eigenvalue. It is
                  ///< real unless the domain damps it.
  kVirtualState,  ///< Real, with such a part.
  kAbsorbed,      ///< In a lossy domain, a zero of det S: waves come in by the open channels, and none leaves.
};

/// A zero of det H.
struct Zero {
  Complex lambda;
  double error = 0;
  /// Of Im λ alone. For a real zero, the width below which it cannot be told from a resonance.
  double im_error = 0;
  scattering::ThresholdSet sheet;
  int multiplicity = 1;
  Kind kind = Kind::kResonance;
  /// A finer model might tell its width better, or show that it has one.
  bool width_in_doubt = false;

  /// Which side of the real axis its sheet is seen from. A real zero that is reached from below has Im λ = −0.
  [[nodiscard]] bool is_below() const { return std::signbit(lambda.imag()); }
};

/// The relative width that a mesh may give a trapped mode, if it couples the mode to the channels by so much.
[[nodiscard]] double false_width(double coupling);

/// Describes a root that both discretisations have, in the unit frame. Nothing if it is not on the chart's sheet in
/// Im λ ≥ 0, or if it lies on a threshold. Its λ is the chart's, even if that is mirrored.
[[nodiscard]] std::optional<Zero> describe(const scattering::Model& model, const Chart& chart, const Root& fine,
                                           const Root& coarse);

}  // namespace waveport::resonance
