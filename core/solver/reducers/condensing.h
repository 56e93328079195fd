#pragma once

#include "core/planning/planner.h"
#include "core/solver/discretise.h"

namespace waveport::solver {

/// Whether an order takes enough work on each operator to pay for condensing it.
[[nodiscard]] bool is_worth_condensing(const planning::Order& order);

/// Gives each sector with many tiny cells a smaller operator, which has its N(λ) over the whole span but gives no
/// fields.
void condense_sectors(const SolveContext& context, Discretisation& parts);

}  // namespace waveport::solver
