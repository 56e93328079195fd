#pragma once

#include <functional>
#include <vector>

#include "core/document/shapes/shapes.h"

namespace waveport::cad {

/// A surface that stands upright on a face along one of its rims. Given a point, it returns the nearest point of the
/// rim and the surface's unit normal there.
using Rim = std::function<std::pair<domain::Point, domain::Point>(const domain::Point&)>;

/// One for each curved free rim of a file's surfaces, in the domain's coordinates. Each thread needs its own.
[[nodiscard]] std::vector<Rim> rims_of(const domain::Cad& shape);

}  // namespace waveport::cad
