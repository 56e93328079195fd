#include "core/document/materials/slips.h"

#include <fmt/format.h>

#include <algorithm>

#include "core/common/numbers.h"
#include "core/document/materials/gas.h"
#include "core/document/values/units.h"

namespace waveport::domain::slips {
namespace {

// A wider range of what is usual warns of fewer slips, and of fewer files that were meant.

struct Usual {
  double low, high;

  [[nodiscard]] bool holds(double value) const { return low <= value && value <= high; }
};

/// In m/s: sound in any fluid, in any matter, and in those that are common; and light in a dielectric.
constexpr Usual kFluidSpeeds{50, 5000}, kSoundSpeeds{50, 20'000}, kCommonSpeeds{100, 7000};
constexpr Usual kLightSpeeds{kSpeedOfLight / 12, 1.002 * kSpeedOfLight};
/// In m/s: sound in a room's air, in water, and in air up to 1500 K; and light in a vacuum.
constexpr Usual kColdAirSpeeds{325, 361}, kWaterSpeeds{1400, 1550}, kHotAirSpeeds{361, 780};
constexpr Usual kVacuumSpeeds{0.998 * kSpeedOfLight, 1.002 * kSpeedOfLight};
/// In metres: the holes and the sheet of a perforate.
constexpr Usual kPerforateLengths{5e-6, 0.1};
/// In S/m: graphite is just above this, and a metal's conductivity in MS/m is below it.
constexpr double kLeastConductivity = 1e3;
/// Over ρc: resistances that hardly let a wall absorb or a sheet transmit, but are not so large as to stand for a rigid
/// one.
constexpr Usual kSuspectWalls{205, 9000}, kSuspectSheets{60, 9000};
/// JCA's lengths lie within this factor of their estimate. An inch for a metre is 39.
constexpr double kPoreSpread = 25;
/// An impedance is judged at so many frequencies. Its reactance has a trend if this share of the steps go one way.
constexpr int kImpedanceSamples = 33;
constexpr double kTrendShare = 0.75;
constexpr double kMillimetre = 1e-3, kMicrometre = 1e-6;

/// Of the units that people mix up, the one in which `length` is nearest to `typical` metres.
double likeliest_unit(double length, double typical) {
  return std::ranges::min({1.0, kMillimetre, kMicrometre}, {},
                          [&](double unit) { return std::abs(std::log(length * unit / typical)); });
}

/// Light in millimetres a nanosecond is meant, with frequencies in gigahertz.
bool has_digits_of_light(double speed) {
  return kVacuumSpeeds.holds(speed * std::pow(10, std::round(std::log10(kSpeedOfLight / speed))));
}

std::vector<Complex> samples_of(const Impedance& impedance) {
  std::vector<Complex> values;
  for (int i = 0; i < kImpedanceSamples; ++i) {
    const Complex value = impedance.zeta.at(std::lerp(impedance.low, impedance.high, i / (kImpedanceSamples - 1.0)));
    if (is_finite(value)) values.push_back(value);
  }
  return values;
}

}  // namespace

bool is_speed_of_fluid(double speed) { return kFluidSpeeds.holds(speed); }

std::string in_wave_speed(double wave_speed, double unit) {
  const double speed = wave_speed * unit;
  if (kSoundSpeeds.holds(speed) || kLightSpeeds.holds(speed)) return "";
  const auto is_well_known = [&](double other) {
    return std::ranges::any_of(std::array{kColdAirSpeeds, kWaterSpeeds, kVacuumSpeeds},
                               [&](const Usual& usual) { return usual.holds(wave_speed * other); });
  };
  const bool is_in_metres =
      kLightSpeeds.holds(wave_speed) || (kCommonSpeeds.holds(wave_speed) && !has_digits_of_light(wave_speed));
  if (!is_in_metres && !is_well_known(kMillimetre)) return "";
  return fmt::format(
      "the wave_speed is in the document's unit per second, so it comes to {1:g} m/s; write 'wave_speed: {0:.10g} "
      "{2}/s' "
      "if you mean that, or '{0:.10g} {3}/s' to keep it",
      wave_speed, speed, is_in_metres ? "m" : "mm", unit_name(unit));
}

std::string in_gas(const Fluid& fluid, bool lacks_density, bool lacks_viscosity) {
  const double speed = fluid.wave_speed * fluid.unit;
  if (kColdAirSpeeds.holds(speed) || !is_speed_of_fluid(speed) || !(lacks_density || lacks_viscosity)) return "";
  const std::string cause =
      fmt::format("the wave_speed is {:.4g} m/s, but this model still has the {} of air at 20 °C", speed,
                  lacks_density && lacks_viscosity ? "density and viscosity"
                  : lacks_density                  ? "density"
                                                   : "viscosity");
  if (speed > kHotAirSpeeds.high || speed < kHotAirSpeeds.low)
    return cause + "; give the fluid's own in SI, as 'fluid: {density, viscosity}'";
  return fmt::format("{}; for air at the temperature of {:.0f} K, write 'fluid: {{temperature: {:.0f}}}' in its place",
                     cause, kelvin_of_speed(speed), kelvin_of_speed(speed));
}

/// Straight round pores have Λ = Λ′ = √(8αμ/σφ), and real materials are within a few times that.
std::string in_pore_length(std::string_view key, double length, const Pores& pores, const Fluid& fluid) {
  const double estimate = std::sqrt(8 * pores.tortuosity * fluid.viscosity / (pores.resistivity * pores.porosity));
  if (Usual{estimate / kPoreSpread, estimate * kPoreSpread}.holds(length * fluid.unit)) return "";
  const double likely = likeliest_unit(length, estimate);
  return fmt::format(
      "the {} is in the document's unit, so it comes to {:.3g} um, where this flow_resistivity suggests about {:.3g} "
      "um; "
      "write it with its unit, as '{:g} {}', and check that the flow_resistivity is in Pa s/m²",
      key, length * fluid.unit / kMicrometre, estimate / kMicrometre, length, unit_name(likely));
}

std::string in_perforate_length(std::string_view key, double length, double unit) {
  const double likely = likeliest_unit(length, kMillimetre);
  // A micromachined sheet is drawn in micrometres, and is meant to be that small.
  if (kPerforateLengths.holds(length * unit) || !kPerforateLengths.holds(length * likely) || unit <= kMicrometre)
    return "";
  return fmt::format("the {} is in the document's unit, so it comes to {:g} mm; write it with its unit, as '{:g} {}'",
                     key, length * unit / kMillimetre, length, unit_name(likely));
}

std::string in_conductivity(double conductivity) {
  if (conductivity >= kLeastConductivity) return "";
  return fmt::format("a conductivity of {:g} S/m is no metal's; give it in S/m, in which copper has 5.8e7",
                     conductivity);
}

std::string in_resistance(const Impedance& impedance, bool is_sheet, double characteristic) {
  std::vector<Complex> values = samples_of(impedance);
  if (values.empty()) return "";
  std::ranges::sort(values, {}, [](Complex value) { return value.real(); });
  const double median = values[values.size() / 2].real();
  if (!(is_sheet ? kSuspectSheets : kSuspectWalls).holds(median)) return "";
  return fmt::format(
      "an impedance is over ρc, which is {:.3g} Pa s/m, so a resistance of {:.4g} is nearly rigid; write it as "
      "{{resistance, reactance, unit: Pa s/m}} if you mean that, or with 'unit: rho c' to keep it",
      characteristic, median);
}

/// The reactance of a mass, of a spring and of any lossless system rises with frequency, by Foster's theorem. One that
/// falls throughout has the wrong sign. Without a trend, only the engineers' j tells.
std::string in_reactance(const Impedance& impedance, bool is_written_with_j) {
  const std::vector<Complex> values = samples_of(impedance);
  int rises = 0;
  int falls = 0;
  for (int i = 1; i < count(values); ++i) {
    rises += values[i].imag() < values[i - 1].imag() ? 1 : 0;
    falls += values[i].imag() > values[i - 1].imag() ? 1 : 0;
  }
  const double trend = kTrendShare * (kImpedanceSamples - 1);
  const bool is_complex = std::ranges::any_of(values, [](Complex value) { return value.imag() != 0; });
  if (!is_complex || (falls < trend && (!is_written_with_j || rises >= trend))) return "";
  return "a complex impedance is read as R - iX, for the time factor e^(-iωt), so a lab's R + jX gets the opposite "
         "reactance; give {resistance: R, reactance: X}, or rows of [frequency, R, X], where a mass has X > 0";
}

}  // namespace waveport::domain::slips
