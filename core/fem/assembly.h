#pragma once

#include <vector>

#include "core/common/tuning.h"
#include "core/fem/modes.h"
#include "core/fem/operator.h"
#include "core/fem/space.h"

namespace waveport::fem {

/// `openings` and `modes` have an entry for each end.
[[nodiscard]] Operator assemble(const mesh::Mesh& mesh, const Space& space, const domain::Domain& domain,
                                const std::vector<mesh::Opening>& openings, const std::vector<Modes>& modes,
                                const Tuning::Cells& tuning);

}  // namespace waveport::fem
