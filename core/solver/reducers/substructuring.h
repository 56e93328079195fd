#pragma once

#include "core/solver/discretise.h"

namespace waveport::solver {

// Craig–Bampton substructuring gives a pencil a smaller one, which has its N(λ) over the whole span but no fields.

/// Condenses the clusters of tiny cells in a plane, if the task takes enough work on each operator to pay for that.
void condense_sectors(const SolveContext& context, Discretisation& parts);

/// The operator of joined components has only small fronts, so factorising it costs about this many of its vectors.
inline constexpr double kJoinedFactorisation = 15;

/// Whether solving a long guide as components would cost clearly less than so many Krylov vectors.
[[nodiscard]] bool components_cost_less(const SolveContext& context, const Discretisation& parts, double vectors,
                                        double factorisation);

/// The sectors, each cut into components that are reduced alone and then joined.
[[nodiscard]] std::vector<Sector> joined_sectors(const SolveContext& context, const Discretisation& parts,
                                                 const Progress& progress);

}  // namespace waveport::solver
