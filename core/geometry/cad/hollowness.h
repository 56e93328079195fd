#pragma once

#include "core/geometry/cad/facets.h"

namespace waveport::cad {

/// Whether much of a solid's skin faces the solid again, across a hollow that is far wider than the solid is thick.
/// That is so of the metal of a duct, and seldom of its air.
[[nodiscard]] bool looks_like_a_wall(const std::vector<FacetedFace>& skin, double volume);

}  // namespace waveport::cad
