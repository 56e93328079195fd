#pragma once

#include "core/scattering/ends/section.h"
#include "core/solver/discretise.h"

namespace waveport::solver {

/// The section of each end, if any has a joint. That of a free end is empty.
[[nodiscard]] std::vector<scattering::Section> joined_sections(const SolveContext& context,
                                                               const Discretisation& parts);

}  // namespace waveport::solver
