#pragma once

#include "core/geometry/mesh/opening.h"
#include "core/geometry/mesh/unfolding.h"
#include "waveport/v1/common.pb.h"

namespace waveport::worker {

[[nodiscard]] v1::Drawing draw(const mesh::Mesh& mesh, const mesh::Unfolding& unfolding, const domain::Domain& domain,
                               bool with_mesh);

}  // namespace waveport::worker
