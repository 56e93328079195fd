#pragma once

#include <string>

namespace waveport::domain {

// The laws of acoustic materials, as the texts of formulas in k. The time factor is e^{−iωt}, and the unknown is the
// sound pressure, so a = ρ/ρ_eq and b = K/K_eq. docs/materials.md has each formula and its source.

/// The fluid, in SI, with the scales that turn a document's k into a frequency. The defaults are air at 20 °C.
struct Fluid {
  double density = 1.204, viscosity = 1.825e-5, heat_ratio = 1.4, prandtl = 0.71;
  double wave_speed = 0;  ///< In the document's unit of length per second, so that ω = wave_speed · k.
  double unit = 0;        ///< In metres.
};

struct PorousLaws {
  std::string stiffness, density;
  double low = 0, high = 0;  ///< The range of k that an empirical fit holds in; both 0 for a theory.
};

[[nodiscard]] PorousLaws delany_bazley(const Fluid& fluid, double resistivity);
[[nodiscard]] PorousLaws miki(const Fluid& fluid, double resistivity);

/// Lengths are in the document's unit.
struct Pores {
  double resistivity, porosity, tortuosity, viscous_length, thermal_length;
};
[[nodiscard]] PorousLaws johnson_champoux_allard(const Fluid& fluid, const Pores& pores);

/// Maa's transfer impedance over ρc.
[[nodiscard]] std::string perforate(const Fluid& fluid, double hole_diameter, double thickness, double porosity);

/// The α and β of a Lining that stands for the boundary layers on a rigid wall, and its `layer`.
struct BoundaryLayers {
  std::string admittance, tangential;
  double layer;
};
[[nodiscard]] BoundaryLayers boundary_layers(const Fluid& fluid);

}  // namespace waveport::domain
