#pragma once

#include "core/document/domain.h"

namespace waveport::symmetry {

// A coefficient's symmetry is read from its text. Sampling could miss a narrow feature, and give a wrong number in
// silence.

/// Whether a region's coefficients are even about a plane. `slack` is a length that counts as 0.
[[nodiscard]] bool is_even(const domain::Region& region, const domain::Point& point, const domain::Point& normal,
                           double slack);

/// Whether they are the same all round a line.
[[nodiscard]] bool is_round(const domain::Region& region, const domain::Point& point, const domain::Point& axis,
                            double slack);

/// Rewrites them in the coordinates of a plane, as x and y.
void restrict_to(const domain::Placement& plane, domain::Region& region);

[[nodiscard]] bool have_same_coefficients(const domain::Region& a, const domain::Region& b);

/// One whose coefficient varies in space as a lining does.
[[nodiscard]] domain::Region as_region(const domain::Lining& lining);

}  // namespace waveport::symmetry
