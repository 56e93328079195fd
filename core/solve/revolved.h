#pragma once

#include "core/solve/formulation.h"
#include "core/symmetry/meridian.h"

namespace waveport::solve {

/// A body of revolution in its meridian plane. Its sector m has the solutions u(x, r) cos mθ and u(x, r) sin mθ, whose
/// weak form has the weight r and the further term a m²/r². They vanish on the axis unless m = 0.
[[nodiscard]] std::unique_ptr<Formulation> revolved(domain::Domain solid, symmetry::Meridian meridian);

}  // namespace waveport::solve
