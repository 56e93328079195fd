#pragma once

#include "core/document/domain.h"

namespace waveport::domain {

// The laws of acoustic materials, as formulas in k. The time factor is e^{−iωt}, and the unknown is the
// sound pressure, so a = ρ/ρ_eq and b = K/K_eq. Each names its authors.

/// The fluid, in SI, with the scales that turn a document's k into a frequency. The defaults are air at 20 °C.
struct Fluid {
  static constexpr double kAirDensity = 1.204, kAirViscosity = 1.825e-5, kAirHeatRatio = 1.4, kAirPrandtl = 0.71;

  double density = kAirDensity, viscosity = kAirViscosity, heat_ratio = kAirHeatRatio, prandtl = kAirPrandtl;
  double wave_speed = 0;   ///< In the document's unit of length per second, so that ω = wave_speed · k.
  double unit = 0;         ///< In metres.
  double temperature = 0;  ///< In kelvin, if the document gives one.
};

struct PorousLaws {
  Formula stiffness, density;
  double low = 0, high = 0;  ///< The range of k that an empirical fit holds in; both 0 for a theory.
};

/// Empirical fits of z = Z_eq/ρc and n = k_eq/k, from which a = 1/(zn) and b = n/z. Delany and Bazley's are in ρf/σ,
/// and Miki's in f/σ. Each has a second published form, which differs by a few tenths of a percent. In a
/// fluid that has a temperature, Miki's variable is multiplied by its density over that of cold air.
[[nodiscard]] PorousLaws delany_bazley(const Fluid& fluid, double resistivity);
[[nodiscard]] PorousLaws miki(const Fluid& fluid, double resistivity);

/// Johnson, Champoux and Allard's rigid frame, with σ, φ, α, Λ and Λ′ in the order of these fields:
///
///     1/a = (α/φ) [1 + iσφ/(ωρα) √(1 − 4iα²μρω/(σΛφ)²)],
///     b = φ [γ − (γ − 1)/(1 + (8i/s) √(1 − is/16))],     s = ρω Pr Λ′²/μ.
///
/// Lengths are in the document's unit.
struct Pores {
  double resistivity, porosity, tortuosity, viscous_length, thermal_length;
};
[[nodiscard]] PorousLaws johnson_champoux_allard(const Fluid& fluid, const Pores& pores);

/// Zwikker and Kosten's fluid, which is exact for the plane wave in a narrow duct. `width` is the diameter of a round
/// one, which has g(x) = 2J₁(x)/(x J₀(x)), or the gap of a slit, which has g(x) = tan(x)/x:
///
///     a = 1 − g(x),     b = 1 + (γ − 1) g(x √Pr),     x = (width/2) √(iρω/μ).
[[nodiscard]] PorousLaws zwikker_kosten(const Fluid& fluid, double width, bool is_round);

/// The same for a rectangle, by Stinson's (1991) series. With x of the shorter side and r the ratio of the sides,
///
///     g(x) = tan(x)/x − Σ 2x² tanh(rq) / (A² q³ r),     A = (n + ½)π,  q² = A² − x².
[[nodiscard]] PorousLaws stinson(const Fluid& fluid, double shorter, double longer);

/// Maa's transfer impedance of 1998 over ρc, for holes of diameter d in a sheet of thickness t and open area φ:
///
///     ζ ρc φ = −iωρ [t/(1 − 2J₁(x)/(x J₀(x))) + 0.85 d] + √(2ωρμ)/2,     x = (d/2) √(iρω/μ).
///
/// A flow along it at the Mach number M adds Bauer's (1977) resistance of 0.3 M/φ, and divides the end correction
/// 0.85 d by Rice's (1971) 1 + 305 M³. The resistance is also multiplied by `flow_factor`.
struct Perforate {
  double hole_diameter, thickness, porosity, mach = 0;
};
[[nodiscard]] Formula perforate(const Fluid& fluid, const Perforate& sheet, const Formula& flow_factor = 1.0);

/// The lining that stands for the boundary layers on a rigid wall. It is the condition of
/// Berggren, Bernland and Noreland (2018), which adds to the weak form
///
///     −(1 + i)/2 · (δ ∫ ∇u·∇v + (γ − 1) δ/√Pr · k² ∫ u v),     δ = √(2μ/ρω),
///
/// with the gradients along the wall.
[[nodiscard]] Lining boundary_layers(const Fluid& fluid);

}  // namespace waveport::domain
