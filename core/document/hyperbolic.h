#pragma once

#include "core/document/domain.h"

namespace waveport::domain {

/// Makes a drawn plane domain one of the upper half plane, where the equation is −y²∇·(a∇u) + V u = λ b u. It is
/// divided by y², and each end becomes a cusp. Throws InvalidInput for a shape or an end that cannot lie there.
void make_hyperbolic(Domain& domain);

}  // namespace waveport::domain
