#pragma once

#include "core/common/numbers.h"

/// The impedance over ρc that the plane wave meets at the open end of a round pipe, as a function of x = kr. It is
/// analytic for Re x > 0 and |x| < kMostMouthPhase. Each has a fine and a coarse form, whose difference is its error.
namespace waveport::scattering {

/// The first zero of J₁, at which a second mode without nodes round the axis opens.
inline constexpr double kMostMouthPhase = 3.8317;

/// A thin pipe in free space, by the integrals of Levine and Schwinger (1948).
[[nodiscard]] Complex unflanged_impedance(Complex x, bool is_fine);

/// A pipe that ends in a flat wall, by Galerkin's method for the velocity in its mouth.
[[nodiscard]] Complex flanged_impedance(Complex x, bool is_fine);

}  // namespace waveport::scattering
