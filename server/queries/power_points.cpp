#include "server/queries/power_points.h"

namespace waveport::server {

using scattering::Excitation;
using scattering::Powers;

v1::PowerUnit power_unit_of(const domain::Domain& domain, const Excitation& excitation) {
  if (excitation.kind == Excitation::Kind::kPlaneWave) return v1::POWER_UNIT_CROSS_SECTION;
  if (excitation.kind != Excitation::Kind::kSources) return v1::POWER_UNIT_SHARE;
  return domain.watts_per_flux ? v1::POWER_UNIT_WATT : v1::POWER_UNIT_FLUX;
}

double power_factor(const domain::Domain& domain, const Excitation& excitation, double lambda) {
  if (power_unit_of(domain, excitation) != v1::POWER_UNIT_WATT) return 1;
  return lambda > 0 ? domain.watts_per_flux.value_or(0) / std::sqrt(lambda) : 0;
}

void write(double value, double error, v1::Estimate& out) {
  out.set_value(value);
  out.set_error(error);
}

void write_powers(const Powers& powers, std::optional<int> incoming, v1::PowerPoint& out) {
  const Eigen::Index ends = powers.values.rows() - 1;
  for (const double value : powers.values.topRows(ends).reshaped<Eigen::RowMajor>())
    out.mutable_power()->add_values(value);
  out.mutable_power()->set_error(powers.errors.topRows(ends).maxCoeff());
  for (const double value : powers.values.row(ends)) out.add_absorbed(value);
  out.set_absorbed_error(powers.errors.row(ends).maxCoeff());
  if (!incoming) return;
  const auto [passed, error] = scattering::Passed(powers, *incoming);
  if (!(passed > kLeastSignal * error)) {
    // With no error, no other end has an open channel.
    if (error > 0) out.set_transmission_loss_bound(std::max(-10 * std::log10(passed + error), 0.0));
    return;
  }
  out.mutable_transmission_loss()->set_value(0.0 - 10 * std::log10(passed));
  out.mutable_transmission_loss()->set_error(-10 * std::log1p(-error / passed) / std::numbers::ln10);
}

void write_impedance(Complex reflection, double error, v1::PowerPoint& out) {
  const double gap = std::abs(1.0 - reflection);
  if (gap <= kLeastSignal * error) return;
  const Complex impedance = (1.0 + reflection) / (1.0 - reflection);
  out.mutable_impedance()->set_resistance(impedance.real());
  out.mutable_impedance()->set_reactance(0.0 - impedance.imag());
  out.mutable_impedance()->set_error(2 * error / (gap * (gap - error)));
}

void write_sources(const domain::Domain& domain, const Excitation& excitation, const scattering::Observation& found,
                   v1::PowerPoint& out) {
  const double factor = power_factor(domain, excitation, out.lam().re());
  for (int index = 0; index < count(excitation.strengths); ++index) {
    if (excitation.strengths[index].constant() == 0.0) continue;
    v1::SourcePower& source = *out.add_sources();
    source.set_name(domain.sources[index].name);
    write(factor * found.given[index], factor * found.given_error, *source.mutable_power());
    if (found.ratios[index] == 0.0) continue;
    source.mutable_impedance()->set_resistance(found.ratios[index].real());
    source.mutable_impedance()->set_reactance(0.0 - found.ratios[index].imag());
    source.mutable_impedance()->set_error(found.ratio_errors[index]);
  }
}

}  // namespace waveport::server
