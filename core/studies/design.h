#pragma once

#include <set>
#include "core/studies/least_squares.h"

namespace waveport::study {

struct DesignQuery : Bounds {
  std::vector<Complex> targets;
  /// The targets, by their places, of which only Re √λ is asked. Each is then real, and stands for a resonance.
  std::set<int> of_any_width;
  std::vector<scattering::ThresholdSet> sheets;  ///< One, or none for the sheet that borders the physical one.
  double tolerance = kDefaultTolerance;
};

struct Slope {
  Complex value;
  double error;
};

struct DesignResult {
  bool converged = false;
  Parameters parameters;
  std::vector<ModelZero> zeros;            ///< One for each target.
  std::vector<std::vector<Slope>> slopes;  ///< dλ/dparameter, by target and then by parameter.
  double distance = 0;
  int solves = 0;
};

/// Moves the zero nearest each target onto it, by least squares within the bounds. Where that cannot be
/// done it ends at a local minimum of the distance. Parameters that give no valid domain are stepped around.
[[nodiscard]] DesignResult design(const Family& family, const DesignQuery& query,
                                  const Progress& progress = ignore_progress);

}  // namespace waveport::study
