#pragma once

#include "core/planning/systems/demands.h"

namespace waveport::planning {

/// The model of a system, and what better models of its parts should have.
struct Assembly {
  scattering::Model model;
  Joints joints;
};

/// `parts` has a model for each part that was not measured. They hold throughout the request's window, have the
/// `first_joints` or more, and observe the probes that lie in them. Throws InvalidInput for parts that do not fit.
[[nodiscard]] Assembly assemble(const domain::Domain& domain, const std::vector<const scattering::Model*>& parts,
                                const Request& request, const std::vector<domain::Probe>& probes);

/// The tolerance of the parts of a system. Their errors add up, and a resonance between two multiplies them. It does
/// not depend on their number, so that their models serve other systems.
[[nodiscard]] double tolerance_of_parts(double tolerance, int dimension);

}  // namespace waveport::planning
