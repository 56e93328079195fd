#pragma once

#include "core/scattering/model.h"
#include "core/scattering/observation/experiment.h"

namespace waveport::scattering {

/// What an experiment gives in one discretisation at one real λ, in the file's units.
///
/// A power is the flux Im ∫ ū a ∂u/∂n. For a mode it is taken over the incoming flux, and for a plane wave over the
/// flux through a unit area, which makes it a cross-section.
struct Reading {
  Eigen::VectorXcd at_probes, pattern;
  /// As in Powers. What a plane wave sends into its own space leaves out the wave and its mirror image.
  Eigen::MatrixXd powers;
  Eigen::VectorXd given;  ///< The power that each source gives.
  /// For each source that is a moving wall, the mean of u over it, over ρc times its velocity; otherwise 0. For a mode,
  /// its one entry is the reflection at the reference plane.
  Eigen::VectorXcd ratios;
  double intensity = 0;  ///< The power that a far field of 1 sends into a unit angle.
  /// The field, the far field and the power that the excitation would make in a plain domain of its size.
  double usual_field = 0, usual_pattern = 0, usual_power = 0;
};

/// `data` is one of the model's responses. The points are real, in the unit frame, and between the same two thresholds.
/// A mode that comes in must be open there.
[[nodiscard]] std::vector<Reading> take_readings(const Model& model, const Response& data, const Experiment& experiment,
                                                 std::span<const Complex> lambdas);

}  // namespace waveport::scattering
