#pragma once

#include "core/cover/demand.h"
#include "core/solve/discretise.h"

namespace waveport::solve {

/// Whether an order takes enough work on each operator to pay for condensing it.
[[nodiscard]] bool is_worth_condensing(const cover::Order& order);

/// Gives each sector with many tiny cells a smaller operator, which has its N(λ) over the whole span but gives no
/// fields.
void condense_sectors(const Setting& setting, Discretisation& parts);

}  // namespace waveport::solve
