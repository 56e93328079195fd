#pragma once

#include <utility>

#include "core/scattering/sweep.h"

namespace waveport::scattering {

/// |det S| at one point of a block, or −1 if it is too large to represent; and its error to first order, which is
/// that of an entry times the sum of the cofactors.
[[nodiscard]] std::pair<double, double> determinant_at(const Block& block, std::size_t point);

}  // namespace waveport::scattering
