#pragma once

#include "core/solver/reducers/reducer.h"

namespace waveport::solver {

/// Solutions that stand for all that a window will be asked, scaled so that the error of S, or the relative error of a
/// zero, is half the energy of their error.
struct PilotFields {
  std::vector<Component> fields;
  std::vector<Component> of_sources, of_probes;  ///< Those of points, which are singular.
  /// For each end, the most power that a closed mode would carry at the last feature, were it open.
  std::vector<double> closed_power;
  bool is_partial = false;  ///< Whether they come from only a part of the window.
};

/// Solves a pilot discretisation roughly, at the top of `window`. `cuts` are those that it was meshed with.
[[nodiscard]] PilotFields pilot_fields(const SolveContext& context, const Discretisation& pilot,
                                       const scattering::Validity& window, const std::vector<mesh::Options::End>& cuts,
                                       const Progress& progress);

}  // namespace waveport::solver
