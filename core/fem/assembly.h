#pragma once

#include <vector>

#include "core/fem/modes.h"
#include "core/fem/pencil.h"
#include "core/fem/space.h"

namespace waveport::fem {

/// `openings` and `modes` have an entry for each end.
[[nodiscard]] Pencil assemble(const mesh::Mesh& mesh, const Space& space, const domain::Domain& domain,
                              const std::vector<mesh::Opening>& openings, const std::vector<Modes>& modes);

}  // namespace waveport::fem
