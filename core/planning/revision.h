#pragma once

#include "core/document/domain.h"

namespace waveport::planning {

/// Raise this with any fix that changes what a stored model would have answered, and say in `oldest_trusted` which
/// domains it concerns. Their older models are then solved again, though they still answer by their ids.
inline constexpr int kSolverRevision = 4;

[[nodiscard]] int oldest_trusted(const domain::Domain& domain);

}  // namespace waveport::planning
