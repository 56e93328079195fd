#include "core/solver/model_error.h"

#include <fmt/format.h>

#include <algorithm>

#include "core/geometry/imported/uploaded_ends.h"
#include "core/scattering/determinant.h"
#include "core/scattering/ends/free_space.h"
#include "core/scattering/misfit.h"
#include "core/scattering/power.h"

namespace waveport::solver {
namespace {

using scattering::Interval;
using scattering::Model;
using scattering::Response;

constexpr int kJudgedPoints = 40;
/// This share of them must meet the tolerance. With more, a whole window is refined where a few points would do.
constexpr double kShareThatMeets = 0.9;
/// A judged point stands no higher above the axis than this share of its wavenumber, past which S grows along the
/// guide.
constexpr double kHeightPerWavenumber = 0.4;
/// Bound states are followed from this many of the highest poles, by this many of Newton's steps.
constexpr int kBoundStates = 6;
constexpr int kNewtonSteps = 24;
/// A step of this relative size leaves its square.
constexpr double kConverged = 1e-9;
/// A section's computed thresholds are right to about this share of the distance within which two are made equal.
constexpr double kThresholdErrorShare = 1e-2;
/// Less than this is rounding, which every error counts already.
constexpr double kLeastError = 1e-14;

// An error that cannot be estimated is infinite in what follows.

/// Of S at some points, relative to max(1, |S|), from the least.
std::vector<double> sorted_errors(const Model& model, const std::vector<Complex>& points) {
  std::vector<double> errors;
  for (const scattering::Block& block : sweep(model, {}, points)) {
    const std::size_t entries = block.channels.size() * block.channels.size();
    if (block.matrices.empty()) errors.insert(errors.end(), block.size, kInfinity);
    for (std::size_t i = 0; i < block.size && !block.matrices.empty(); ++i) {
      double size = 1;
      for (const Complex entry : std::span(block.matrices[0].entries).subspan(i * entries, entries))
        size = std::max(size, std::abs(entry));
      errors.push_back(block.matrices[0].errors[i] / size);
    }
  }

  std::ranges::sort(errors);
  return errors;
}

/// One for each way in which the model may be driven, with its probes and a few directions in its first space.
std::vector<scattering::Experiment> trial_experiments(const Model& model) {
  using Kind = scattering::Excitation::Kind;
  constexpr std::array kAngles{0.1, 0.7, 1.4};  // From the polar axis, in radians.
  const Response& fine = *model.fine;
  scattering::Experiment seen{.with_powers = true};
  for (const scattering::Site& probe : fine.probes) seen.probes.push_back(probe.place);
  const auto harmonic = std::ranges::find_if_not(fine.channels, &scattering::Channel::is_guided);
  for (int i = 0; harmonic != fine.channels.end() && i < count(kAngles); ++i) {
    seen.space = harmonic->end;
    seen.directions.emplace_back(space_of(*harmonic)->sphere.axes *
                                 Eigen::Vector3d(std::cos(kAngles[i]), std::sin(kAngles[i]), 0));
  }
  std::vector<scattering::Experiment> trials;
  const auto add = [&](const scattering::Excitation& excitation) { trials.emplace_back(seen).excitation = excitation; };
  const auto guided = std::ranges::find_if(fine.channels, &scattering::Channel::is_guided);
  if (guided != fine.channels.end()) add({.end = guided->end});
  if (model.validity.observed.has_plane_waves())
    add({.kind = Kind::kPlaneWave, .end = seen.space, .direction = seen.directions[1]});
  if (fine.sources.empty()) return trials;
  scattering::Excitation together{.kind = Kind::kSources};
  for (const scattering::Site& source : fine.sources) {
    const bool is_on_probe = source.area == 0 && std::ranges::any_of(seen.probes, [&](const Eigen::Vector3d& probe) {
                               return (probe - source.place).norm() < kOnMirror;
                             });
    together.strengths.emplace_back(is_on_probe       ? 0
                                    : source.area > 0 ? 1 / (model.size * source.area)
                                                      : std::pow(model.size, model.dimension - 2));
  }
  add(together);
  return trials;
}

/// The relative errors of what the model observes at some real points, from the least.
std::vector<double> errors_of_observations(const Model& model, const std::vector<Complex>& points) {
  std::vector<double> errors(points.size());
  for (const scattering::Experiment& trial :
       model.validity.observed ? trial_experiments(model) : std::vector<scattering::Experiment>{}) {
    for (const scattering::Block& block :
         sweep(model, {.experiment = std::make_shared<scattering::Experiment>(trial)}, points)) {
      for (std::size_t i = block.first; const scattering::Observation& found : block.observations) {
        errors[i] = std::max(errors[i], found.note.empty() ? found.relative_error : 0);
        ++i;
      }
    }
  }
  std::ranges::sort(errors);
  return errors;
}

double error_of_observations(const Model& model, Interval range) {
  if (range.high > 0) range.low = std::max(range.low, 0.0);
  std::vector<Complex> points(range.width() > 0 ? kJudgedPoints : 1);
  for (int i = 0; i < count(points); ++i)
    points[i] = std::lerp(range.low, range.high, (i + 0.5) / kJudgedPoints) / square(model.size);
  return errors_of_observations(model, points)[static_cast<std::size_t>(kShareThatMeets * count(points))];
}

/// Nothing if no channel is open anywhere in the range.
std::optional<double> error_of_s(const Model& model, Interval range) {
  if (model.ends.empty()) return std::nullopt;
  range.low = std::max(range.low, model.thresholds()[0]);
  if (range.is_empty()) return std::nullopt;
  const Response& fine = *model.fine;
  const double highest =
      std::min(model.tuning().requests.judged_height * fine.band, fine.window ? fine.window->height : kInfinity);
  std::vector<Complex> points;
  for (int i = 0; i < (range.width() > 0 ? kJudgedPoints : 1); ++i) {
    const double lambda = std::lerp(range.low, range.high, (i + 0.5) / kJudgedPoints);
    const Complex point(lambda, std::min(highest, kHeightPerWavenumber * std::sqrt(std::abs(lambda))));
    points.push_back((fine.covers(point) ? point : lambda) / square(model.size));
  }
  const std::vector<double> errors = sorted_errors(model, points);
  return errors[static_cast<std::size_t>(kShareThatMeets * count(errors))];
}

/// With the same cuts, the two discretisations have the same interior eigenvalues.
double error_of_poles(const Model& model, const Interval& range) {
  double worst = 0;
  for (const double pole : model.fine->known_poles()) {
    if (!range.contains(pole)) continue;
    double nearest = kInfinity;
    for (const double other : model.coarse->known_poles()) nearest = std::min(nearest, std::abs(other - pole));
    worst = std::max(worst, nearest / std::max(1.0, std::abs(pole)));
  }
  return worst;
}

/// From a λ below every threshold, where the zeros of a self-adjoint operator are real.
Complex bound_state_step(const Response& response, Complex lambda) {
  const Complex step = newton_step(response, scattering::point_on({}, response.channels, lambda));
  return response.structure().is_self_adjoint ? step.real() : step;
}

/// How far the two discretisations differ on the zero that Newton's method finds from `lambda`. If it finds none in the
/// range, there is nothing to differ on.
double error_of_state_near(const Model& model, Complex lambda, const Interval& range) {
  const Response& fine = *model.fine;
  for (int steps = 0; steps < kNewtonSteps; ++steps) {
    if (!range.contains(lambda.real()) || !(fine.structure().has_r_matrix() || fine.covers(lambda))) break;
    const Complex step = bound_state_step(fine, lambda);
    const double scale = std::max(1.0, std::abs(lambda));
    lambda += step;
    if (!(std::abs(step) <= kConverged * scale)) continue;
    const double change = std::abs(bound_state_step(*model.coarse, lambda)) / scale;
    return std::isfinite(change) ? change : kInfinity;
  }
  return 0;
}

/// A lossy model has no poles to start from. A search judges it again by all the zeros that it finds.
double error_of_damped_modes(const Model& model, const Interval& range) {
  if (!model.validity.searchable) return model.ends.empty() ? kInfinity : 0;
  double worst = 0;
  for (int i = 0; i < kBoundStates; ++i)
    worst =
        std::max(worst, error_of_state_near(model, std::lerp(range.low, range.high, (i + 0.5) / kBoundStates), range));
  return worst;
}

/// With different cuts they have only the same bound states.
double error_of_bound_states(const Model& model, Interval range) {
  range.high = std::min(range.high, std::nextafter(model.thresholds()[0], -kInfinity));
  const std::span<const double> poles = model.fine->known_poles();
  double worst = 0;
  for (int m = count(poles) - 1, tried = 0; m >= 0 && tried < kBoundStates; --m) {
    if (!range.contains(poles[m])) continue;
    ++tried;
    worst = std::max(worst, error_of_state_near(model, poles[m], range));
  }
  return worst;
}

/// S of the lowest channel while it is closed, at the fine cut. At the reference plane it would grow with the distance
/// to the cut, until it overflowed.
double error_of_closed_channel(const Model& model, double lambda) {
  const auto lowest = [](const Response& response) {
    return static_cast<int>(std::ranges::min_element(response.channels, {}, &scattering::Channel::threshold) -
                            response.channels.begin());
  };
  const scattering::Channel& channel = model.fine->channels[lowest(*model.fine)];
  const auto reflection = [&](const Response& response) {
    const int j = lowest(response);
    const Complex at_cut =
        -1.0 - 2.0 * response.match(scattering::point_on({}, response.channels, lambda))->state(j).traces[j];
    return at_cut * square(channel.attenuation(lambda, channel.cut - response.channels[j].cut));
  };
  const Complex fine = reflection(*model.fine);
  const double error = std::abs(fine - reflection(*model.coarse)) / std::max(1.0, std::abs(fine));
  return std::isfinite(error) ? error : kInfinity;
}

}  // namespace

std::optional<double> model_error(const Model& model) {
  if (model.validity.incoming) return error_of_wave(model);
  const Response& fine = *model.fine;
  const Interval range = fine.window.value_or(scattering::Window{{-fine.band, fine.band}});
  std::optional<double> of_s = error_of_s(model, range);
  if (model.validity.observed) of_s = std::max(of_s.value_or(0), error_of_observations(model, range));
  const bool same_cuts = std::ranges::all_of(model.coarse->channels, [&](const scattering::Channel& channel) {
    return std::ranges::find(fine.channels, channel.end, &scattering::Channel::end)->cut == channel.cut;
  });
  double worst = 0;
  // The two need not have the same orders round an axis, if those were chosen for the sources.
  if (same_cuts && fine.structure().has_r_matrix() && (model.validity.searchable || !model.validity.observed))
    worst =
        error_of_poles(model, range.width() > 0 ? range : Interval{range.low - fine.margin, range.high + fine.margin});
  if (!of_s && !same_cuts && fine.structure().has_r_matrix()) worst = error_of_bound_states(model, range);
  if (!of_s && !model.ends.empty()) worst = std::max(worst, error_of_closed_channel(model, range.high));
  if (!of_s && !fine.structure().has_r_matrix())
    worst = std::max({worst, error_of_damped_modes(model, range), model.fine_provenance.mismatch});
  const double error = std::max({model.error_factor * worst, of_s.value_or(0), kRounding});
  return std::isfinite(error) ? std::optional(error) : std::nullopt;
}

double error_at_points(const Model& model, const std::vector<double>& lambdas) {
  std::vector<Complex> points;
  for (const double lambda : lambdas) {
    if ((model.validity.observed || (!model.ends.empty() && lambda > model.thresholds()[0])) &&
        model.fine->covers(lambda))
      points.emplace_back(lambda / square(model.size));
  }
  std::vector<double> errors = model.validity.incoming ? errors_of_wave(model, points) : sorted_errors(model, points);
  errors.append_range(errors_of_observations(model, points));
  std::erase_if(errors, [](double error) { return !std::isfinite(error); });
  return errors.empty() ? 0 : std::ranges::max(errors);
}

void count_shared_errors(const Formulation& formulation, const mesh::Mesh& mesh, scattering::Model& model) {
  const double rounded = mesh::largest_misfit(formulation.domain, formulation.openings);
  const double narrowest = narrowest_width(formulation.openings);
  double of_modes = 0;
  for (int end = 0; end < count(formulation.openings); ++end) {
    const double error = kThresholdErrorShare * formulation.threshold_accuracy(end);
    if (error > kLeastError) of_modes = std::max(of_modes, error * formulation.openings[end].width);
  }
  // A misplaced volume acts like a move of the narrowest end's reference plane that adds as much.
  const double of_curves =
      (mesh.is_meridian ? kPi : 1) * mesh.misplaced / std::pow(narrowest, formulation.domain.dimension - 1);
  const double of_formulas = mesh.unresolved / std::pow(narrowest, formulation.domain.dimension - 1);
  model.misfit = rounded + of_curves + of_modes + of_formulas;
  if (of_formulas > rounded + of_curves + of_modes)
    return count_misfit(model,
                        "a formula has a jump or a narrow feature that the elements could not follow; draw its outline "
                        "as a shape of its own");
  const double distance = model.misfit * model.size;
  count_misfit(model,
               rounded >= std::max(of_curves, of_modes)
                   ? fmt::format("the mesh file is not quite flat where it should be, so its nodes are uncertain by "
                                 "{:.2g}; save it with more digits, or as binary",
                                 distance)
               : of_curves > of_modes
                   ? fmt::format("the elements follow a rough or touching boundary only to {:.2g}", distance)
                   : "the modes of a section are computed to about ten digits");
}

}  // namespace waveport::solver
