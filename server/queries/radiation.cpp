#include <fmt/format.h>
#include <fmt/ranges.h>

#include "core/common/limits.h"
#include "core/common/text.h"
#include "core/document/systems/system.h"
#include "core/planning/experiments.h"
#include "server/queries/handlers.h"
#include "server/queries/point_models.h"
#include "server/queries/power_points.h"
#include "server/queries/remarks.h"

namespace waveport::server {
namespace {

using scattering::Experiment;
using scattering::Observation;

/// The amplitude of a pressure of 0 dB, whose root mean square is 20 µPa.
constexpr double kReferenceAmplitude = 2e-5 * std::numbers::sqrt2;
/// Between the directions of a pattern that names none, in degrees.
constexpr double kAngleStep = 5;
constexpr double kFullTurn = 360;

void write_values(const Eigen::VectorXcd& values, double error, v1::Values& out) {
  out.mutable_re()->Reserve(count(values));
  out.mutable_im()->Reserve(count(values));
  for (const Complex value : values) {
    out.add_re(value.real() + 0.0);
    out.add_im(value.imag() + 0.0);
  }
  out.set_error(error);
}

void write_level(double amplitude, double error, v1::Level& out) {
  const auto decibels = [](double ratio) { return 20 * std::log10(std::max(ratio, kTiny)); };
  out.set_is_bound(!(amplitude > kLeastSignal * error));
  out.set_value(decibels((amplitude + (out.is_bound() ? error : 0)) / kReferenceAmplitude));
  if (!out.is_bound()) out.set_error(-decibels(1 - error / amplitude));
}

Experiment experiment_of(const domain::Domain& domain, const v1::Port& incoming) {
  Experiment experiment{planning::excitation_of(domain, incoming.end(), incoming.mode())};
  planning::require_one_field(experiment.excitation);
  return experiment;
}

/// Gives a reply a point for each of the request's. `write` is given those that have an observation.
template <typename Request, typename Reply>
void observe_points(Problem& problem, const Request& request, const Experiment& experiment,
                    const std::vector<domain::Probe>& probes, Reply& reply, const auto& write) {
  const domain::Domain& domain = *problem.domain();
  PointList points(request.points(), problem.wave_speed());
  if (!points.is_real()) throw InvalidInput("points: the field of a source or a wave is given only for real λ");
  limits::kPowerPoints.check(static_cast<double>(points.size()), "points");
  limits::kObservedValues.check(static_cast<double>(points.size()) * (count(probes) + count(experiment.directions)),
                                "values would be in the answer");
  planning::check_strengths(domain, experiment.excitation, points.lowest(), points.highest());
  const scattering::SweepQuery query{.tolerance = problem.tolerance(),
                                     .experiment = std::make_shared<Experiment>(experiment)};
  // A search would need every harmonic of a sphere.
  const bool searches = points.wants_resolving() && !(domain.has_space() && domain.dimension == 3);
  Scope scope = scope_of(problem, points, query, searches);
  scope.observed = planning::observed_for(domain, experiment.excitation, probes);
  scope.probes = probes;
  ModelSet models(problem, scope);
  if (searches) {
    const Features features = find_features(models, points);
    std::vector<double> lambdas = features.lambdas;
    // There is no answer on a threshold itself.
    std::erase_if(lambdas, [&](double lambda) {
      return std::ranges::contains(
          models.top().model().fine->channels, lambda,
          [&](const scattering::Channel& channel) { return channel.threshold / square(domain.size); });
    });
    points.insert(lambdas);
    if (!features.warning.empty()) reply.add_warnings(features.warning);
  }
  for (int i = 0; i < points.size(); ++i) reply.add_points();
  const scattering::Misses misses = visit_and_refine(
      models, query, points.lambdas(),
      [&](std::size_t index, const auto* /*model*/, const scattering::Block& block, std::size_t place) {
        auto& out = *reply.mutable_points(static_cast<int>(index));
        points.start(points.value(static_cast<std::int64_t>(index)).real(), out);
        const std::string_view note = block.observations.empty() ? block.note : block.observations[place].note;
        note.empty() ? write(block.observations[place], out) : out.set_note(std::string(note));
      });
  if (std::ranges::all_of(reply.points(), [](const auto& point) { return point.note() == scattering::kClosedNote; })) {
    throw InvalidInput(
        fmt::format("mode {} of the end {} is not open at any of these points, so no wave comes in by it",
                    experiment.excitation.mode, in_quotes(domain.ends[experiment.excitation.end].name)));
  }
  conclude(models, misses, "points", reply);
}

std::vector<domain::Probe> probes_of(const domain::Domain& domain, const v1::ProbeRequest& request) {
  limits::kProbes.check(request.at_size(), "probes");
  std::vector<domain::Probe> probes = request.at().empty() ? domain.probes : std::vector<domain::Probe>{};
  for (const v1::Place& place : request.at()) {
    if (place.coordinates_size() != domain.dimension ||
        !std::ranges::all_of(place.coordinates(), [](double x) { return std::abs(x) < 1e100; }))
      throw InvalidInput(fmt::format("at: a place in this domain has {} finite coordinates", domain.dimension));
    domain::Probe& probe =
        probes.emplace_back(fmt::format("{}({})", place.part(), fmt::join(place.coordinates(), ", ")));
    std::ranges::copy(place.coordinates(), probe.at.begin());
    if (!domain.system && place.part().empty()) continue;
    if (!domain.system) throw InvalidInput("at: only a system has parts");
    probe.part = domain.system->drawn_part(place.part());
    probe.at = domain::moved({}, 1 / domain.system->parts[probe.part].length, probe.at);
  }
  if (probes.empty())
    throw InvalidInput("the domain has no 'probes'; list some, as in probes: [{name: mic, at: …}], or give --at");
  return probes;
}

int space_for(const domain::Domain& domain, const v1::PatternRequest& request,
              const scattering::Excitation& excitation) {
  if (!domain.has_space()) throw InvalidInput("a pattern needs an end that is a space, and this domain has none");
  if (request.end().empty() && excitation.kind == scattering::Excitation::Kind::kPlaneWave) return excitation.end;
  if (request.end().empty())
    return static_cast<int>(std::ranges::find_if(domain.ends, &domain::End::is_space) - domain.ends.begin());
  const std::vector<std::string> names = planning::names_of_ends(domain);
  const std::optional<int> end = planning::find_end(names, request.end());
  if (!end) throw InvalidInput("there is no end " + in_quotes(request.end()) + suggestion(request.end(), names));
  if (!domain.ends[*end].is_space())
    throw InvalidInput("the end " + in_quotes(request.end()) + " is no space, so it has no far field");
  return *end;
}

std::vector<double> angles_for(const domain::End& space, const v1::PatternRequest& request) {
  if (!request.angles().empty()) return {request.angles().begin(), request.angles().end()};
  const bool is_half =
      space.kind == domain::End::Kind::kHalfSpace && std::hypot(space.direction[0], space.direction[1]) > 0;
  const double span = is_half ? kFullTurn / 2 : kFullTurn;
  const double first =
      is_half ? std::atan2(space.direction[1], space.direction[0]) * kFullTurn / (2 * kPi) - span / 2 : 0;
  std::vector<double> angles(static_cast<int>(span / kAngleStep) + 1);
  for (int i = 0; i < count(angles); ++i) angles[i] = first + i * kAngleStep;
  return angles;
}

void write_pattern(const domain::Domain& domain, const Experiment& experiment, const Observation& found,
                   v1::PatternPoint& out) {
  write_values(found.pattern, found.pattern_error, *out.mutable_pattern());
  const double factor = power_factor(domain, experiment.excitation, out.lam().re());
  const double power = found.powers(experiment.space);
  const double error = found.power_errors(experiment.space);
  write(factor * power, factor * error, *out.mutable_radiated_power());
  if (power > kLeastSignal * error) {
    const double gain = (domain.dimension == 2 ? 2 : 4) * kPi * found.intensity / power;
    const double peak = std::sqrt(found.pattern.cwiseAbs2().maxCoeff());
    out.mutable_directivity()->mutable_values()->Reserve(count(found.pattern));
    for (const Complex value : found.pattern) out.mutable_directivity()->add_values(gain * std::norm(value));
    out.mutable_directivity()->set_error(
        gain * (scattering::error_of_square(peak, found.pattern_error) * power + square(peak) * error) /
        (power - error));
  }
  if (experiment.excitation.kind != scattering::Excitation::Kind::kPlaneWave) return;
  v1::CrossSections& sections = *out.mutable_cross_sections();
  write(found.powers(experiment.excitation.end), found.power_errors(experiment.excitation.end),
        *sections.mutable_scattering());
  write(found.powers.sum(), found.power_errors.sum(), *sections.mutable_extinction());
  write(found.powers.sum() - sections.scattering().value(), found.power_errors.sum() - sections.scattering().error(),
        *sections.mutable_absorption());
}

}  // namespace

void answer(const Context& context, const v1::ProbeRequest& request, v1::ProbeReply& reply) {
  Problem problem(context.engine, context.call, request.domain(), request.accuracy());
  const domain::Domain& domain = problem.document_for("a probe");
  Experiment experiment = experiment_of(domain, request.incoming());
  const std::vector<domain::Probe> probes = probes_of(domain, request);
  planning::check_probes(domain, experiment.excitation, probes);
  for (const domain::Probe& probe : probes) {
    experiment.probes.push_back(planning::in_unit_frame(domain, planning::place_of(domain, probe)));
    reply.add_probes(probe.name);
  }
  reply.set_in_pascals(power_unit_of(domain, experiment.excitation) == v1::POWER_UNIT_WATT);
  observe_points(problem, request, experiment, probes, reply, [&](const Observation& found, v1::ProbePoint& out) {
    write_values(found.at_probes, found.probe_error, *out.mutable_u());
    for (int i = 0; reply.in_pascals() && i < count(probes); ++i)
      write_level(std::abs(found.at_probes[i]), found.probe_error, *out.add_levels());
  });
  send_points_in_parts(context, reply, &v1::Answer::mutable_probe);
}

void answer(const Context& context, const v1::PatternRequest& request, v1::PatternReply& reply) {
  Problem problem(context.engine, context.call, request.domain(), request.accuracy());
  const domain::Domain& domain = problem.document_for("a pattern");
  Experiment experiment = experiment_of(domain, request.incoming());
  experiment.space = space_for(domain, request, experiment.excitation);
  experiment.with_powers = true;
  const domain::End& space = domain.ends[experiment.space];
  experiment.origin = planning::in_unit_frame(domain, space.at);
  const std::vector<double> angles = angles_for(space, request);
  std::vector<double> elevations(request.elevations().begin(), request.elevations().end());
  if (elevations.empty()) elevations = {0};
  limits::kDirections.check(static_cast<double>(angles.size()) * count(elevations), "directions");
  for (const double elevation : elevations) {
    for (const double angle : angles) {
      experiment.directions.push_back(planning::direction_in(domain, space, angle, elevation));
      reply.add_angles(angle);
      reply.add_elevations(elevation);
    }
  }
  reply.set_end(space.name);
  reply.set_unit(power_unit_of(domain, experiment.excitation));
  observe_points(problem, request, experiment, {}, reply, [&](const Observation& found, v1::PatternPoint& out) {
    write_pattern(domain, experiment, found, out);
  });
  send_points_in_parts(context, reply, &v1::Answer::mutable_pattern);
}

}  // namespace waveport::server
