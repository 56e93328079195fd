#pragma once

#include "core/document/materials/acoustics.h"

/// Dry air at 101,325 Pa, as an ideal gas with Sutherland's viscosity. Its ratio of heats and its Prandtl number are
/// taken as constant. A `warming` is a temperature over that of the document's fluid, and may vary with place.
namespace waveport::domain {

/// No gas of ours is colder than this many kelvin, so a lower number was meant in Celsius.
inline constexpr double kLeastKelvin = 150;

/// Sets the density, the viscosity and the temperature.
void make_air(double kelvin, Fluid& fluid);
/// In m/s.
[[nodiscard]] double speed_of_sound(double kelvin);
/// The inverse.
[[nodiscard]] double kelvin_of_speed(double speed);

/// ρ/μ of the warm gas over that of the fluid at so many kelvin. A flow resistivity goes as μ, so every law of a porous
/// medium, a narrow duct or a perforate depends on the gas only through k times this, and on ρ as a factor.
[[nodiscard]] Formula thinning(const Formula& warming, double kelvin);

}  // namespace waveport::domain
