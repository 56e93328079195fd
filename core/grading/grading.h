#pragma once

#include "core/mesh/mesh.h"
#include "core/mesh/options.h"

namespace waveport::mesh {

/// Sets each cell's order, and refines in geometric layers of falling order towards the singular points, until
/// what is left of each is below the accuracy asked for.
void grade(Mesh& mesh, const domain::Domain& domain, const Options& options);

}  // namespace waveport::mesh
