#pragma once

#include "core/document/domain.h"

namespace waveport::mesh {

/// Gives an end with a `face` the place, direction and width of the straight side of the body that holds that point.
void place_on_side(const domain::Domain& domain, domain::End& end);

}  // namespace waveport::mesh
