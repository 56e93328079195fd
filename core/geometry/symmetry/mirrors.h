#pragma once

#include "core/document/domain.h"

namespace waveport::symmetry {

/// A plane of symmetry of a solid, with the image of each item of its lists.
struct Mirror {
  domain::Point point, normal;
  std::vector<int> ends, obstacles, regions, boundaries;
  double misfit = 0;         ///< How far the images stray, in a domain that has a STEP file.
  std::vector<int> sources;  ///< A point source need have no image, and stays itself here.
};

/// Up to three, at right angles. The ends must have been placed. It compares the shapes as they are drawn, so it misses
/// a symmetry that only their union has. A plane that holds a thin wall is left out.
[[nodiscard]] std::vector<Mirror> find_mirrors(const domain::Domain& solid);

/// Moves the cores of the spaces, and turns their axes, so that the mirrors take each cut to a cut.
void align_spaces(domain::Domain& domain, const std::vector<Mirror>& mirrors);

}  // namespace waveport::symmetry
