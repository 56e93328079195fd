#pragma once

#include "core/studies/family.h"

namespace waveport::study {

struct TrackPoint {
  double parameter;
  ModelZero sighting;
};

struct TrackResult {
  std::vector<std::vector<TrackPoint>> paths;
  std::vector<double> incomplete;   ///< Values of the parameter at which a search was not complete, or a path was lost.
  std::vector<double> ambiguous;    ///< Those at which paths met too closely to be told apart.
  std::optional<double> unreached;  ///< The first value that the time limit left out, with all after it.
  int values = 0;                   ///< How many were used.
};

/// Follows each zero that is in `region` on one of `sheets` at some value, from there on, through the family's one
/// parameter. A zero continues as the one nearest its predicted place on the Riemann surface, if no other comes
/// close; otherwise the step is halved. Paths are cut at the region's edge, and unless the family is lossy they are
/// reflected into Im λ ≥ 0.
[[nodiscard]] TrackResult track(const Family& family, const std::vector<double>& values, const resonance::Box& region,
                                const std::vector<scattering::ThresholdSet>& sheets,
                                const Progress& progress = ignore_progress);

}  // namespace waveport::study
