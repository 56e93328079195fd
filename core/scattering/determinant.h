#pragma once

#include <utility>

#include "core/scattering/sweep.h"

namespace waveport::scattering {

/// |det S| at one point of a block, or −1 if it is too large to represent; and its error to first order, which is
/// that of an entry times the sum of the cofactors.
[[nodiscard]] std::pair<double, double> determinant_at(const Block& block, std::size_t point);

/// Newton's step in λ towards a zero of det H. It is 0 where H is exactly singular.
[[nodiscard]] Complex newton_step(const Response& response, const SheetPoint& point);

/// The zero of det H that Newton's method finds from a point, with each wavenumber continued along the way. It is the
/// point itself if the method leaves what the response covers.
[[nodiscard]] SheetPoint zero_near(const Response& response, const SheetPoint& start);

}  // namespace waveport::scattering
