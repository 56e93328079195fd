#pragma once

#include <optional>
#include <string>

#include "core/document/materials/acoustics.h"

/// Values that are valid as written, but that their author is unlikely to have meant. Each function returns a warning
/// with the cause and the cure, or an empty text. A `unit` is the document's, in metres.
namespace waveport::domain::slips {

/// Whether a gas or a liquid could have this speed of sound, in m/s.
[[nodiscard]] bool is_speed_of_fluid(double speed);

/// A speed that no usual wave has, though it would be that of sound or of light in another unit.
[[nodiscard]] std::string in_wave_speed(double wave_speed, double unit);

/// A speed of sound that is not cold air's, beside cold air's density or viscosity. The flags say which of those a
/// model uses though the document does not give it.
[[nodiscard]] std::string in_gas(const Fluid& fluid, bool lacks_density, bool lacks_viscosity);

/// A characteristic length of JCA's that does not suit the flow resistivity.
[[nodiscard]] std::string in_pore_length(std::string_view key, double length, const Pores& pores, const Fluid& fluid);

/// A hole's diameter or a sheet's thickness that no perforate has.
[[nodiscard]] std::string in_perforate_length(std::string_view key, double length, double unit);

[[nodiscard]] std::string in_conductivity(double conductivity);

/// An impedance, and the values of k at which to judge it.
struct Impedance {
  const Formula& zeta;
  double low, high;
};

/// A resistance that looks like one in Pa s/m. `characteristic` is ρc.
[[nodiscard]] std::string in_resistance(const Impedance& impedance, bool is_sheet, double characteristic);

/// A complex number that was meant as R + jX, for the time factor e^{+jωt}.
[[nodiscard]] std::string in_reactance(const Impedance& impedance, bool is_written_with_j);

}  // namespace waveport::domain::slips
