#pragma once

#include "core/geometry/symmetry/meridian.h"
#include "core/solver/formulations/formulation.h"

namespace waveport::solver {

/// A body of revolution in its meridian plane. Its sector m has the solutions u(x, r) cos mθ and u(x, r) sin mθ, whose
/// weak form has the weight r and the further term a m²/r². They vanish on the axis unless m = 0.
[[nodiscard]] std::unique_ptr<Formulation> revolved(domain::Domain solid, symmetry::Meridian meridian);

}  // namespace waveport::solver
