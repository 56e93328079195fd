#pragma once

#include "core/study/family.h"

namespace waveport::study {

struct DesignQuery {
  Parameters start, low, high;
  std::vector<Complex> targets;
  std::vector<scattering::ThresholdSet> sheets;  ///< One, or none for the sheet that borders the physical one.
  double tolerance = 1e-8;
};

struct Slope {
  Complex value;
  double error;
};

struct DesignResult {
  bool converged = false;
  Parameters parameters;
  std::vector<Sighting> zeros;             ///< One for each target.
  std::vector<std::vector<Slope>> slopes;  ///< dλ/dparameter, by target and then by parameter.
  double distance = 0;
  int solves = 0;
};

/// Moves the zero nearest each target onto it, by the Gauss–Newton method within the bounds. Where that cannot be
/// done it ends at a local minimum of the distance. Parameters that give no valid domain are stepped around.
[[nodiscard]] DesignResult design(const Family& family, const DesignQuery& query,
                                  const Progress& progress = ignore_progress);

}  // namespace waveport::study
