#pragma once

#include <optional>

#include "core/resonance/chart.h"
#include "core/resonance/roots.h"
#include "core/scattering/model.h"

namespace waveport::resonance {

enum class Kind {
  kResonance,     ///< Off the real axis.
  kTrappedMode,   ///< Real, with no part in an open or flipped channel: a bound state or an embedded eigenvalue.
  kVirtualState,  ///< Real, with such a part.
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
};

/// Describes a root that both discretisations have, in the unit frame. Nothing if it is not on the chart's sheet in
/// Im λ ≥ 0, or if it lies on a threshold.
[[nodiscard]] std::optional<Zero> describe(const scattering::Model& model, const Chart& chart, const Root& fine,
                                           const Root& coarse);

}  // namespace waveport::resonance
