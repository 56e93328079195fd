#pragma once

#include "core/solve/discretise.h"

namespace waveport::solve {

// Smaller operators that have a discretisation's N(λ) over the whole span, to the error of its sum. They give no
// fields.

/// A long guide, reduced in pieces.
[[nodiscard]] std::vector<Sector> joined_sectors(const Setting& setting, const Discretisation& parts,
                                                 const Progress& progress);

/// A solid's time is in its factorisation, which condensing would multiply, and a user's overrides are solved as given.
[[nodiscard]] bool can_condense(const Setting& setting, const Discretisation& parts);

/// With its small cells condensed, in each sector where that pays.
[[nodiscard]] std::vector<Sector> condensed_sectors(const Setting& setting, const Discretisation& parts,
                                                    const Progress& progress);

}  // namespace waveport::solve
