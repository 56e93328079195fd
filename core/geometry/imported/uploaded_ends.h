#pragma once

#include <vector>

#include "core/geometry/mesh/opening.h"

namespace waveport::mesh {

[[nodiscard]] std::vector<Opening> uploaded_openings(const domain::Domain& domain);

/// How far the domain's mesh file strays from the planes of its ends, or a plane mesh from its own plane, in the unit
/// frame. Any misfit shows that the coordinates were rounded, so it is taken as no less than their rounding. It is 0
/// for a drawn domain, and for a file that is flat wherever it should be.
[[nodiscard]] double largest_misfit(const domain::Domain& domain, const std::vector<Opening>& openings);

}  // namespace waveport::mesh
