#include "core/document/materials/acoustics.h"

#include <fmt/core.h>

#include "core/common/formula/formula.h"
#include "core/common/numbers.h"

namespace waveport::domain {
namespace {

using law::literal;

/// Both fits hold where their variable lies between these.
constexpr double kLeastFitted = 0.01, kMostFitted = 1;

/// `z` is Z_eq/ρc and `n` is k_eq/k, both in a variable X = slope · k.
PorousLaws fitted(std::string_view z, std::string_view n, double slope) {
  const auto in_k = [&](std::string_view text) { return law::substituted(text, 'X', "(" + literal(slope) + "*k)"); };
  return {fmt::format("1/(({})*({}))", in_k(z), in_k(n)), fmt::format("({})/({})", in_k(n), in_k(z)),
          kLeastFitted / slope, kMostFitted / slope};
}

}  // namespace

PorousLaws delany_bazley(const Fluid& fluid, double resistivity) {
  return fitted("1+0.0571*X^-0.754+0.087*i*X^-0.732", "1+0.0978*X^-0.7+0.189*i*X^-0.595",
                fluid.density * fluid.wave_speed / (2 * kPi * resistivity));
}

PorousLaws miki(const Fluid& fluid, double resistivity) {
  return fitted("1+(0.07+0.107*i)*X^-0.632", "1+(0.109+0.16*i)*X^-0.618", fluid.wave_speed / (2 * kPi * resistivity));
}

/// Both are multiplied through by k, so that they are regular at 0.
PorousLaws johnson_champoux_allard(const Fluid& fluid, const Pores& pores) {
  const auto& [sigma, phi, alpha, viscous, thermal] = pores;
  const double inertia = fluid.density * fluid.wave_speed;  // ρω/k.
  const double drag = sigma * phi / (inertia * alpha);
  const double skin = 4 * square(alpha) * fluid.viscosity * inertia / square(sigma * viscous * fluid.unit * phi);
  constexpr double kThermalScale = 16;
  const double s = inertia * fluid.prandtl * square(thermal * fluid.unit) / fluid.viscosity;
  return {fmt::format("{}*k/(k+{}*sqrt(1-{}*k))", literal(phi / alpha), literal(kI * drag), literal(kI * skin)),
          fmt::format("{}*({}-{}*k/(k+{}*sqrt(1-{}*k)))", literal(phi), literal(fluid.heat_ratio),
                      literal(fluid.heat_ratio - 1), literal(8.0 * kI / s), literal(kI * s / kThermalScale))};
}

/// With g = x J₁/J₂, 1/(1 − 2J₁/(x J₀)) = −J₀/J₂ = 1 − 2g/x², which does not cancel for small holes.
std::string perforate(const Fluid& fluid, double hole_diameter, double thickness, double porosity) {
  constexpr double kEndCorrection = 0.85;
  const double inertia = fluid.density * fluid.wave_speed;
  const std::string squared =
      fmt::format("({}*k)", literal(kI * square(hole_diameter * fluid.unit / 2) * inertia / fluid.viscosity));
  const double surface = std::sqrt(2 * inertia * fluid.viscosity) / (2 * inertia * fluid.unit);
  return fmt::format("(-i*k*({0}*(1-2*bessel({1})/{1})+{2})+{3}*sqrt(k))/{4}", literal(thickness), squared,
                     literal(kEndCorrection * hole_diameter), literal(surface), literal(porosity));
}

BoundaryLayers boundary_layers(const Fluid& fluid) {
  const double viscous = std::sqrt(2 * fluid.viscosity / (fluid.density * fluid.wave_speed)) / fluid.unit;
  const Complex share = -Complex(1, 1) / 2.0;
  return {literal(share * (fluid.heat_ratio - 1) * viscous / std::sqrt(fluid.prandtl)) + "*k^1.5",
          literal(share * viscous) + "/sqrt(k)", viscous};
}

}  // namespace waveport::domain
