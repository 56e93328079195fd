#pragma once

#include "core/document/domain.h"
#include "core/scattering/observation/observation.h"
#include "waveport/v1/scattering.pb.h"

// Powers and impedances, as replies have them.
namespace waveport::server {

/// A number is given only if it is this many times its error.
inline constexpr double kLeastSignal = 2;

[[nodiscard]] v1::PowerUnit power_unit_of(const domain::Domain& domain, const scattering::Excitation& excitation);
/// What the power of an observation at λ is multiplied by to be in that unit.
[[nodiscard]] double power_factor(const domain::Domain& domain, const scattering::Excitation& excitation,
                                  double lambda);

void write(double value, double error, v1::Estimate& out);
/// With the end that a single wave came in by, it has the transmission loss too.
void write_powers(const scattering::Powers& powers, std::optional<int> incoming, v1::PowerPoint& out);
/// The input impedance, from a wave's reflection into its own channel.
void write_impedance(Complex reflection, double error, v1::PowerPoint& out);
void write_sources(const domain::Domain& domain, const scattering::Excitation& excitation,
                   const scattering::Observation& found, v1::PowerPoint& out);

}  // namespace waveport::server
