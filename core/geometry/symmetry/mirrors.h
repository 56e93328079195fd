#pragma once

#include "core/document/domain.h"

namespace waveport::symmetry {

/// A plane of symmetry of a solid, with the image of each item of its lists.
struct Mirror {
  domain::Point point, normal;
  std::vector<int> ends, obstacles, regions, boundaries;
};

/// Up to three, at right angles. The ends must have been placed. It compares the shapes as they are drawn, so it misses
/// a symmetry that only their union has. A plane that holds a plate is left out.
[[nodiscard]] std::vector<Mirror> find_mirrors(const domain::Domain& solid);

}  // namespace waveport::symmetry
