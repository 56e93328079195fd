#include "core/document/materials/acoustics.h"

namespace waveport::domain {
namespace {

/// Both fits hold where their variable lies between these.
constexpr double kLeastFitted = 0.01, kMostFitted = 1;

/// `z` is Z_eq/ρc and `n` is k_eq/k, both in a variable X = slope · k.
PorousLaws fitted(std::string_view z, std::string_view n, double slope) {
  const Formula x("slope*k", {{"slope", slope}});
  const std::map<std::string, Formula> fits{{"z", Formula(z, {{"X", x}})}, {"n", Formula(n, {{"X", x}})}};
  return {Formula("1/(z*n)", fits), Formula("n/z", fits), kLeastFitted / slope, kMostFitted / slope};
}

/// `rest` is 1 − g, in x² and the ratio of a rectangle's sides.
PorousLaws in_duct(const Fluid& fluid, double width, std::string_view rest, double ratio = 1) {
  const Complex slope = kI * square(width * fluid.unit / 2) * fluid.density * fluid.wave_speed / fluid.viscosity;
  const auto core = [&](double share) {
    return Formula(rest, {{"x2", Formula("c*k", {{"c", share * slope}})}, {"ratio", ratio}});
  };
  return {core(1), Formula("gamma-(gamma-1)*core", {{"gamma", fluid.heat_ratio}, {"core", core(fluid.prandtl)}})};
}

}  // namespace

PorousLaws delany_bazley(const Fluid& fluid, double resistivity) {
  return fitted("1+0.0571*X^-0.754+0.087*i*X^-0.732", "1+0.0978*X^-0.7+0.189*i*X^-0.595",
                fluid.density * fluid.wave_speed / (2 * kPi * resistivity));
}

PorousLaws miki(const Fluid& fluid, double resistivity) {
  const double thinness = fluid.temperature > 0 ? fluid.density / Fluid::kAirDensity : 1;
  return fitted("1+(0.07+0.107*i)*X^-0.632", "1+(0.109+0.16*i)*X^-0.618",
                thinness * fluid.wave_speed / (2 * kPi * resistivity));
}

/// Both are multiplied through by k, so that they are regular at 0.
PorousLaws johnson_champoux_allard(const Fluid& fluid, const Pores& pores) {
  const auto& [sigma, phi, alpha, viscous, thermal] = pores;
  const double inertia = fluid.density * fluid.wave_speed;  // ρω/k.
  const double drag = sigma * phi / (inertia * alpha);
  const double skin = 4 * square(alpha) * fluid.viscosity * inertia / square(sigma * viscous * fluid.unit * phi);
  constexpr double kThermalScale = 16;
  const double s = inertia * fluid.prandtl * square(thermal * fluid.unit) / fluid.viscosity;
  return {Formula("a*k/(k+drag*sqrt(1-skin*k))", {{"a", phi / alpha}, {"drag", kI * drag}, {"skin", kI * skin}}),
          Formula("phi*(gamma-excess*k/(k+drag*sqrt(1-skin*k)))", {{"phi", phi},
                                                                   {"gamma", fluid.heat_ratio},
                                                                   {"excess", fluid.heat_ratio - 1},
                                                                   {"drag", 8.0 * kI / s},
                                                                   {"skin", kI * s / kThermalScale}})};
}

PorousLaws zwikker_kosten(const Fluid& fluid, double width, bool is_round) {
  // For a round duct, 1 − g is as in a perforate's hole.
  return in_duct(fluid, width, is_round ? "x2/(x2-2*bessel(x2))" : "1-tan(sqrt(x2))/sqrt(x2)");
}

PorousLaws stinson(const Fluid& fluid, double shorter, double longer) {
  return in_duct(fluid, shorter, "1-tan(sqrt(x2))/sqrt(x2)+rectangle(x2,ratio)", longer / shorter);
}

/// With g = x J₁/J₂, 1/(1 − 2J₁/(x J₀)) = −J₀/J₂ = 1 − 2g/x², which does not cancel for small holes.
Formula perforate(const Fluid& fluid, const Perforate& sheet, const Formula& flow_factor) {
  constexpr double kEndCorrection = 0.85, kBauer = 0.3, kRice = 305;
  const auto& [hole_diameter, thickness, porosity, mach] = sheet;
  const double inertia = fluid.density * fluid.wave_speed;
  const Formula squared("c*k", {{"c", kI * square(hole_diameter * fluid.unit / 2) * inertia / fluid.viscosity}});
  const double surface = std::sqrt(2 * inertia * fluid.viscosity) / (2 * inertia * fluid.unit);
  Formula still("(-i*k*(t*(1-2*bessel(x2)/x2)+ends)+surface*sqrt(k))/phi",
                {{"t", thickness},
                 {"x2", squared},
                 {"ends", kEndCorrection * hole_diameter / (1 + kRice * mach * square(mach))},
                 {"surface", surface},
                 {"phi", porosity}});
  if (mach == 0) return still;
  return Formula("still+c*factor", {{"still", still}, {"c", kBauer * mach / porosity}, {"factor", flow_factor}});
}

Lining boundary_layers(const Fluid& fluid) {
  const double viscous = std::sqrt(2 * fluid.viscosity / (fluid.density * fluid.wave_speed)) / fluid.unit;
  const Complex share = -Complex(1, 1) / 2.0;
  return {
      .admittance = Formula("c*k^1.5", {{"c", share * (fluid.heat_ratio - 1) * viscous / std::sqrt(fluid.prandtl)}}),
      .tangential = Formula("c/sqrt(k)", {{"c", share * viscous}}),
      .layer = viscous};
}

}  // namespace waveport::domain
