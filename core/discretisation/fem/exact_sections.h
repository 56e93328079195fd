#pragma once

#include <optional>

#include "core/discretisation/fem/modes.h"

namespace waveport::fem {

/// The modes of a disk, an annulus or a rectangle, at least up to `bound`; nothing for any other section. `size` is the
/// unit frame's, in the file's units.
///
/// A disk has J_m(γr) cos mθ and then J_m(γr) sin mθ, with θ from the p axis towards q. An annulus has a sum of J_m
/// and Y_m in place of J_m, which is positive just outside its inner wall. A rectangle has products of
/// plane modes along its sides, the side nearer the p axis first; of equal thresholds, the one with the fewest
/// nodes along the other side comes first.
[[nodiscard]] std::optional<Modes> exact_section_modes(const domain::Domain& section, double size, double bound);

}  // namespace waveport::fem
