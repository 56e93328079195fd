#pragma once

#include "core/geometry/mesh/opening.h"
#include "core/geometry/mesh/options.h"

namespace waveport::mesh {

/// The domain with its faces, and every end that has a `face`, put in their places.
[[nodiscard]] domain::Domain with_ends_placed(domain::Domain domain);

/// One for each end, which must have been placed. Throws InvalidInput for an end of a mesh file that is not straight.
[[nodiscard]] std::vector<Opening> openings_of(const domain::Domain& domain);

/// The guide with its ends cut, as curved cells that follow the geometry, the waves and the coefficients. They are not
/// yet graded. Throws InvalidInput for a geometry that is no waveguide, and LimitExceeded for one that is too large.
[[nodiscard]] Mesh build_mesh(const domain::Domain& domain, const std::vector<Opening>& openings,
                              const Options& options);

}  // namespace waveport::mesh
