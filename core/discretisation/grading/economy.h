#pragma once

#include "core/geometry/mesh/mesh.h"
#include "core/geometry/mesh/options.h"

namespace waveport::mesh {

/// An uploaded mesh is often far finer than the waves and the corners need. The gain for each order is about 5ℓ/h,
/// with ℓ the distance over which the field varies, so its small cells can do with less. Every rung saves the same
/// number of orders, so that two rungs still differ everywhere.
/// `layers` is how many each vertex will be graded by.
void economise(Mesh& mesh, const std::vector<int>& layers, const Options& options);

}  // namespace waveport::mesh
