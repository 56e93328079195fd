#pragma once

#include "core/scattering/observation/readings.h"
#include "core/scattering/wave_powers.h"

namespace waveport::scattering {

/// The fine discretisation's reading, with the absolute error of the worst entry of each of its lists.
struct Observation : Reading {
  /// `doubt` is the relative error that both readings may share.
  Observation(const Model& model, const Experiment& experiment, Reading fine, const Reading& coarse, double doubt);

  double probe_error = 0, pattern_error = 0, given_error = 0;
  Eigen::MatrixXd power_errors;  ///< Of each power.
  Eigen::VectorXd ratio_errors;  ///< Of each ratio.
  /// What the tolerance bounds: the worst error as an amplitude, relative to the largest entry of its list, or to the
  /// usual one if that is more.
  double relative_error = 0;
  std::string_view note;  ///< If there is one, it says why the numbers mean nothing.
};

/// Why an experiment has no reading at a real λ in the unit frame; empty if it has.
[[nodiscard]] std::string_view why_unobserved(const Response& data, const Experiment& experiment, double lambda);

}  // namespace waveport::scattering
