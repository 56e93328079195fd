#include "core/solver/adaptivity/pilot.h"

#include <algorithm>

#include "core/common/numbers.h"
#include "core/discretisation/forecast/dispersion.h"
#include "core/geometry/mesh/wavelength.h"
#include "core/solver/adaptivity/pilot_fields.h"
#include "core/solver/reducers/reduced_basis_reducer.h"

namespace waveport::solver {
namespace {

/// The longest delays are this many times the mean.
constexpr double kDelaySpread = 3;
/// A simplex errs like an interval of this share of its longest edge. It was measured on the stadium.
constexpr double kCrossingShare = 0.7;
/// A coefficient that varies was meshed for the expected order, and needs its quadrature to within this many orders.
constexpr int kCoefficientSaving = 2;
/// The pilot's modes leave an error of this many digits.
constexpr double kPilotDigits = 4;
/// The modes that are left out get this share of a discretisation's target.
constexpr double kSideShare = 0.2;
/// However weak the closed modes seem, they are taken to carry this much.
constexpr double kLeastClosedPower = 1e-2;
constexpr double kLeastModeDigits = 2;
/// The same count of modes would leave out the same error twice. One more may have the wrong parity to show it, and in
/// a body of revolution the wrong order round the axis, so there the decay of the last must also grow by this phase
/// across the end.
constexpr int kExtraModes = 2;
constexpr double kExtraSolidPhase = 2 * kPi;
constexpr double kModeDigitsStep = 0.5;

std::vector<double> mode_digits(const ErrorIndicators& indicators, double target) {
  std::vector<double> digits = indicators.closed_power;
  for (double& power : digits)
    power = std::max(std::log10(std::max(power, kLeastClosedPower) / (kSideShare * target)), kLeastModeDigits);
  return digits;
}

}  // namespace

/// By Weyl's law, the mean delay in each of n open channels is 2π/(n · spacing).
double wave_error(const SolveContext& context, double target) {
  const double band = context.span.band;
  double open = 0;
  for (const scattering::Channel& channel : context.ports.channels_up_to(band)) {
    // About so many harmonics of a space travel at its cut.
    const double phase = std::sqrt(band) * context.formulation->openings[channel.end].width;
    const double harmonics = context.formulation->drawn().dimension == 2 ? phase : square(phase) / 4;
    if (channel.is_open(band)) open += channel.is_guided() ? 1 : 1 + harmonics;
  }
  const double delay = open == 0 ? 0 : kDelaySpread * 2 * kPi / (open * context.weyl.spacing(band));
  return target / std::max(1.0, band * delay);
}

std::vector<int> wave_orders(const SolveContext& context, const mesh::Mesh& mesh, const mesh::Options& options,
                             double error, int highest) {
  const mesh::Wavelength wavelength(context.formulation->drawn(), options);
  const domain::Medium medium(context.formulation->drawn());
  std::vector<int> orders;
  orders.reserve(mesh.cells.size());
  for (const mesh::Cell& cell : mesh.cells) {
    const int least =
        medium.is_uniform(mesh.materials[cell.material]) ? 1 : options.order - options.wave_orders - kCoefficientSaving;
    orders.push_back(std::clamp(forecast::order_for(kCrossingShare * wavelength.phase_across(mesh, cell), error),
                                std::clamp(least, 1, highest), highest));
  }
  return orders;
}

ErrorIndicators run_pilot(const SolveContext& context, const mesh::Mesh& mesh, const mesh::Options& options,
                          const scattering::Validity& window, const Progress& progress) {
  const Discretisation pilot =
      discretise(context, mesh, context.ports.ports(options.ends, std::vector(options.ends.size(), kPilotDigits)));
  PilotFields found = pilot_fields(context, pilot, window, options.ends, progress);
  const std::vector<Sector> twins = context.structure.has_r_matrix() ? std::vector<Sector>{} : twins_of(pilot.sectors);
  const auto spectra_of = [&](std::vector<Component>& fields) {
    std::vector<forecast::FieldPart> parts;
    for (Component& component : fields) {
      const Sector& sector = (twins.empty() ? pilot.sectors : twins)[component.sector];
      parts.push_back({sector.op, sector.cells, std::move(component.coefficients)});
    }
    return forecast::measure_spectra(pilot.mesh, parts, context.span.band);
  };
  ErrorIndicators indicators{spectra_of(found.fields), found.closed_power};
  if (found.is_partial || window.window != context.span.window || window.is_relative() || context.skips_harmonics)
    light_dark_cells(indicators.spectra);
  if (window.observed) add_mixed_errors(indicators.spectra, spectra_of(found.of_sources), spectra_of(found.of_probes));
  return indicators;
}

std::array<Ports, 2> choose_ports(const SolveContext& context, const mesh::Options& options,
                                  const ErrorIndicators& indicators, double target) {
  const Ports fewer = context.ports.ports(options.ends, mode_digits(indicators, target));
  return {finer_ports(context, options, indicators, target, fewer), fewer};
}

Ports finer_ports(const SolveContext& context, const mesh::Options& options, const ErrorIndicators& indicators,
                  double target, const Ports& fewer) {
  std::vector<double> digits = mode_digits(indicators, target);
  for (double& more : digits) more -= std::log10(kFineShare);
  Ports more = context.ports.ports(options.ends, digits);
  for (int end = 0; end < count(digits); ++end) {
    const mesh::Opening& opening = context.formulation->openings[end];
    const auto phase = [&](const Ports& ports) {
      return opening.width * std::sqrt(std::abs(ports.modes[end].thresholds.back()));
    };
    while (count(more.modes[end].thresholds) < count(fewer.modes[end].thresholds) + kExtraModes ||
           (context.formulation->is_revolved() && phase(more) < phase(fewer) + kExtraSolidPhase)) {
      digits[end] += kModeDigitsStep;
      more = context.ports.ports(options.ends, digits);
    }
  }
  return more;
}

}  // namespace waveport::solver
