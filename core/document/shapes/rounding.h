#pragma once

#include <vector>

#include "core/document/shapes/shapes.h"

namespace waveport::domain {

/// If the coordinates were rounded, the most that this can have moved one: half a unit in the last place of those
/// that have the most digits. That holds for a fixed number of decimals, of significant digits, and for single
/// precision. It is 0 if some coordinate has about all the digits of a double.
[[nodiscard]] double rounding_of(const std::vector<Point>& points);

}  // namespace waveport::domain
