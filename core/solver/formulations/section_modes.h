#pragma once

#include "core/discretisation/fem/modes.h"

namespace waveport::solver {

/// The modes of any section up to `bound`, by a plane eigensolve to about ten digits. `size` is the unit frame's.
///
/// Signs and the basis of a degenerate threshold do not depend on the mesh. With (p, q) measured from the middle of
/// the section's bounding box, take the monomials 1, p, q, p², pq, q², … in turn. Each one's part in the threshold's
/// modes, less its part in those already chosen, is the next mode, unless it is below a thousandth of the monomial.
[[nodiscard]] fem::Modes computed_section_modes(const domain::Domain& section, double size, double bound);

}  // namespace waveport::solver
