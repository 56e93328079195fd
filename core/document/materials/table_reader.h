#pragma once

#include <functional>

#include "core/common/numbers.h"
#include "core/document/domain.h"
#include "core/document/values/values.h"

namespace waveport::domain {

/// Reads rows that each start with a frequency as a law, and adds their range to the domain's frequency_ranges.
/// `value_of` gives the value of a row.
[[nodiscard]] Formula read_table(const Node& rows, Values& values, Domain& domain,
                                 const std::function<Complex(const Node& row)>& value_of);

}  // namespace waveport::domain
