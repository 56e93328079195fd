#include "core/solver/model_error.h"

#include <algorithm>

#include "core/scattering/r_matrix/r_matrix.h"
#include "core/scattering/sweep.h"

namespace waveport::solver {
namespace {

using scattering::Interval;
using scattering::Model;
using scattering::Response;

constexpr int kProbes = 40;
constexpr double kShareThatMeets = 0.9;
/// A probe stands no higher above the axis than this share of its wavenumber, past which S grows along the guide.
constexpr double kHeightPerWavenumber = 0.4;
/// Bound states are followed from this many of the highest poles, by this many of Newton's steps.
constexpr int kBoundStates = 6;
constexpr int kNewtonSteps = 12;

/// Nothing if no channel is open anywhere in the range.
std::optional<double> error_of_s(const Model& model, Interval range) {
  if (model.ends.empty()) return std::nullopt;
  range.low = std::max(range.low, model.thresholds()[0]);
  if (range.is_empty()) return std::nullopt;
  const Response& fine = *model.fine;
  const double highest =
      std::min(model.tuning().requests.probe_height * fine.band, fine.window ? fine.window->height : kInfinity);
  std::vector<Complex> points;
  for (int i = 0; i < (range.width() > 0 ? kProbes : 1); ++i) {
    const double lambda = std::lerp(range.low, range.high, (i + 0.5) / kProbes);
    const Complex point(lambda, std::min(highest, kHeightPerWavenumber * std::sqrt(std::abs(lambda))));
    points.push_back((fine.covers(point) ? point : lambda) / square(model.size));
  }
  std::vector<double> errors;
  for (const scattering::Block& block : sweep(model, {}, points)) {
    const std::size_t entries = block.channels.size() * block.channels.size();
    for (std::size_t i = 0; i < block.size && !block.matrices.empty(); ++i) {
      double size = 1;
      for (const Complex entry : std::span(block.matrices[0].entries).subspan(i * entries, entries))
        size = std::max(size, std::abs(entry));
      errors.push_back(block.matrices[0].errors[i] / size);
    }
  }
  if (errors.empty()) return std::nullopt;
  std::ranges::sort(errors);
  return errors[static_cast<std::size_t>(kShareThatMeets * count(errors))];
}

/// With the same cuts, the two discretisations have the same interior eigenvalues.
double error_of_poles(const Model& model, const Interval& range) {
  const Eigen::VectorXd& others = model.coarse->pole_sum()->poles;
  double worst = 0;
  for (const double pole : model.fine->pole_sum()->poles) {
    if (range.contains(pole) && others.size() > 0)
      worst = std::max(worst, (others.array() - pole).abs().minCoeff() / std::max(1.0, std::abs(pole)));
  }
  return worst;
}

/// The zero of det H that Newton's method finds from a λ below every threshold; nothing if it leaves the range.
std::optional<Complex> bound_state_near(const Response& response, Complex lambda, const Interval& range) {
  const auto is_inside = [&] {
    return range.contains(lambda.real()) && (response.is_lossless() || response.covers(lambda));
  };
  for (int step = 0; step < kNewtonSteps && is_inside(); ++step) {
    const scattering::SheetPoint point = scattering::point_on({}, response.channels, lambda);
    const Complex change = 1.0 / response.match(point)->log_slope(1, point.k.cwiseInverse() / 2);
    if (is_finite(change)) lambda -= response.is_lossless() ? change.real() : change;
  }
  return is_inside() ? std::optional(lambda) : std::nullopt;
}

/// How far the two discretisations differ on the zero that is found from `start`; 0 if none is.
double error_of_state_near(const Model& model, Complex start, const Interval& range) {
  const std::optional<Complex> fine = bound_state_near(*model.fine, start, range);
  // Where the first has not converged, further steps on either would move it.
  const std::optional<Complex> again = fine ? bound_state_near(*model.fine, *fine, range) : std::nullopt;
  const std::optional<Complex> coarse = again ? bound_state_near(*model.coarse, *again, range) : std::nullopt;
  if (!coarse || std::abs(*again - *fine) > std::sqrt(kRounding) * std::max(1.0, std::abs(*fine))) return 0;
  return std::abs(*again - *coarse) / std::max(1.0, std::abs(*again));
}

/// A lossy model has no poles to start from. A search judges it again by all the zeros that it finds.
double error_of_damped_modes(const Model& model, const Interval& range) {
  double worst = 0;
  for (int i = 0; i < kBoundStates && model.coverage.searchable; ++i)
    worst =
        std::max(worst, error_of_state_near(model, std::lerp(range.low, range.high, (i + 0.5) / kBoundStates), range));
  return worst;
}

/// With different cuts they have only the same bound states.
double error_of_bound_states(const Model& model, Interval range) {
  range.high = std::min(range.high, std::nextafter(model.thresholds()[0], -kInfinity));
  const Eigen::VectorXd& poles = model.fine->pole_sum()->poles;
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
        1.0 - 2.0 * response.match(scattering::point_on({}, response.channels, lambda))->state(j).traces[j];
    return at_cut * std::exp(2 * channel.decay(lambda) * (response.channels[j].cut - channel.cut));
  };
  const Complex fine = reflection(*model.fine);
  const double error = std::abs(fine - reflection(*model.coarse)) / std::max(1.0, std::abs(fine));
  return std::isfinite(error) ? error : 0;
}

}  // namespace

double model_error(const Model& model) {
  const Response& fine = *model.fine;
  const Interval range = fine.window.value_or(scattering::Window{{-fine.band, fine.band}});
  const std::optional<double> of_s = error_of_s(model, range);
  const bool same_cuts = std::ranges::all_of(model.coarse->channels, [&](const scattering::Channel& channel) {
    return std::ranges::find(fine.channels, channel.end, &scattering::Channel::end)->cut == channel.cut;
  });
  double worst = 0;
  if (same_cuts && fine.is_lossless())
    worst =
        error_of_poles(model, range.width() > 0 ? range : Interval{range.low - fine.margin, range.high + fine.margin});
  if (!of_s && !same_cuts && fine.is_lossless()) worst = error_of_bound_states(model, range);
  if (!of_s && !model.ends.empty()) worst = std::max(worst, error_of_closed_channel(model, range.high));
  if (!of_s && !fine.is_lossless())
    worst = std::max({worst, error_of_damped_modes(model, range), model.fine_provenance.mismatch});
  return std::max({model.error_factor * worst, of_s.value_or(0), kRounding});
}

}  // namespace waveport::solver
