#pragma once

#include "core/geometry/symmetry/mirrors.h"

namespace waveport::symmetry {

/// The lines of symmetry of a plane guide: up to two, at right angles. They are the mirrors of the slab that has the
/// guide as its section, but for the one in the slab's own plane. The ends must have been placed.
[[nodiscard]] std::vector<Mirror> find_plane_mirrors(const domain::Domain& guide);

}  // namespace waveport::symmetry
