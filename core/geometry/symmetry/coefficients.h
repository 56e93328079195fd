#pragma once

#include "core/document/domain.h"

namespace waveport::symmetry {

/// Whether the coefficients of a solid's regions and walls are even about a plane. `slack` is a length that counts as
/// 0.
[[nodiscard]] bool is_even(const domain::Domain& solid, const domain::Point& point, const domain::Point& normal,
                           double slack);

/// Whether they are the same all round a line.
[[nodiscard]] bool is_round(const domain::Domain& solid, const domain::Point& point, const domain::Point& axis,
                            double slack);

/// Rewrites them in the coordinates of a plane, as x and y.
void restrict_to(const domain::Placement& plane, domain::Domain& solid);

}  // namespace waveport::symmetry
