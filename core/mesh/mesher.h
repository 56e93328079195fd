#pragma once

#include "core/mesh/opening.h"
#include "core/mesh/options.h"

namespace waveport::mesh {

/// The guide with its ends cut, as curved and graded cells whose vertices are in rising order.
/// Throws InvalidInput for a geometry that is no waveguide, and LimitExceeded for one that is too large.
[[nodiscard]] Mesh build_mesh(const domain::Domain& domain, const std::vector<Opening>& openings,
                              const Options& options);

}  // namespace waveport::mesh
