#pragma once

#include "core/document/shapes/shapes.h"

namespace waveport::domain {

/// A shape after a motion. A plane shape must stay in its plane, and a solid must not be reflected.
[[nodiscard]] Shape transformed(const Shape& shape, const Motion& motion);

/// A section swept along a polyline whose corners are rounded to `bend_radius`, as prisms and bends. `up` holds at the
/// start, and turns with each bend. Throws InvalidInput, with no line, if a bend does not fit.
[[nodiscard]] Shape swept(const Section& section, const std::vector<Point>& path, double bend_radius, Point up);

}  // namespace waveport::domain
