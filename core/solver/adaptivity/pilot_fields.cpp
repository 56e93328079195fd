#include "core/solver/adaptivity/pilot_fields.h"

#include <algorithm>

#include "core/solver/adaptivity/pilot_drives.h"
#include "core/solver/memory.h"
#include "core/solver/reducers/pade_reducer.h"
#include "core/solver/reducers/reduced_basis_reducer.h"

namespace waveport::solver {
namespace {

using scattering::Channel;
using scattering::Validity;
using States = std::vector<scattering::Matching::State>;

/// The pilot solves for about this many eigenvalues. More see more of a guide whose modes are localised, and cost more.
constexpr double kPilotEigenvalues = 24;
/// With this many open channels the waves of a single λ already reach everywhere.
constexpr int kManyChannels = 16;
/// Only the shape of the fields matters, so the sum is rough.
constexpr double kPilotError = 1e-4;
/// For one wave of a lossy guide it is rougher still, since each digit of a reduced basis is dear.
constexpr double kWavePilotError = 1e-3;
constexpr int kWaves = 12;
constexpr int kModes = 20;
/// In a solid it takes so many more waves, chosen from up to so many of the points that were asked for.
constexpr int kLoudWaves = 8, kMostHeardPoints = 500;
/// A narrow resonance is judged this share of the way to the next from its peak. The few points that are nearer
/// may miss. A window goes by the mean spacing. A disk may hold a filter, whose resonances crowd where
/// they matter; they count as at least this share of the mean spacing apart.
constexpr double kNearestApproach = 0.05;
constexpr double kLeastGap = 0.1;
/// In a solid it is judged at the nearest point that was asked for instead. A pilot's poles are uncertain by about this
/// share.
constexpr double kPilotPoleError = 2e-4;
/// A closed mode whose power has fallen below this share at the cut is lost in the pilot's own error.
constexpr double kLeastVisiblePower = 1e-3;
/// A harmonic of a sphere is taken to carry this much at the core. Few things reach out to it, and each degree more is
/// dear.
constexpr double kSpherePower = 0.1;

Validity pilot_window(const SolveContext& context, const Validity& window, int open) {
  if (!window.window) return window;
  const scattering::Window& whole = *window.window;
  Validity result = window;
  result.derivatives = 0;
  // The error of a wave's column is the product of its own error and those of the waves that it leaves as.
  result.incoming.reset();
  result.window->height = 0;
  const double width = kPilotEigenvalues * context.weyl.spacing(window.band);
  if (open >= kManyChannels) {
    result.window->low = whole.high;
    result.searchable = false;
  } else {
    result.window->low = std::max(whole.low, whole.high - width);
  }
  return result;
}

void raise_closed_power(const std::vector<Channel>& channels, double lambda, const scattering::Matching::State& state,
                        const std::vector<mesh::Options::End>& cuts, std::vector<double>& powers) {
  std::vector<int> seen(cuts.size());
  for (int j = 0; j < count(channels); ++j) {
    const int end = channels[j].end;
    const double decay = channels[j].wavenumber(lambda).imag();
    const double left = square(channels[j].attenuation(lambda, cuts[end].margin));
    // The first two are always taken, since symmetry may leave one of them empty.
    if (decay > 0 && channels[j].is_guided() && (++seen[end] <= 2 || left > kLeastVisiblePower))
      powers[end] = std::max(powers[end], std::norm(state.fluxes[j]) / decay / std::max(left, kLeastVisiblePower));
  }
}

/// Waves of unit power, by turns in the channels that are open or were asked for, at points across the window.
/// Each raises the `closed_power` of the ends to what it shows.
States waves_in(const SolveContext& context, const Discretisation& pilot, const scattering::Response& sum,
                const scattering::Interval& range, const std::vector<mesh::Options::End>& cuts,
                std::vector<double>& closed_power) {
  States states;
  for (int wave = 0; wave < kWaves; ++wave) {
    // Laws change fastest at low frequencies.
    const double share = 1 - static_cast<double>(wave) / kWaves;
    const double lambda =
        std::lerp(range.low, range.high, sum.structure().is_dispersive ? share * share * share : share);
    std::vector<int> incoming;
    for (int j = 0; j < count(sum.channels); ++j) {
      const Channel& channel = sum.channels[j];
      if (channel.is_guided() &&
          (channel.threshold < lambda || (channel.index > 0 && channel.index <= context.span.depth)))
        incoming.push_back(j);
    }
    if (incoming.empty() || (range.width() == 0 && wave >= count(incoming))) continue;
    // Steps of the golden ratio spread over any number of channels, and the first is the highest.
    const double turn = std::fmod(wave * std::numbers::phi, 1.0);
    const int j = incoming[count(incoming) <= kWaves ? wave % count(incoming)
                                                     : count(incoming) - 1 - static_cast<int>(turn * count(incoming))];
    const scattering::SheetPoint point = scattering::point_on({}, sum.channels, lambda);
    const double scale =
        2 * (sum.channels[j].is_open(lambda) ? 1 : pilot.ports.loads[j].amplitude) / std::sqrt(std::abs(point.k[j]));
    scattering::Matching::State state = sum.match(point)->state(j).times(scale);
    if (!state.traces.allFinite() || !state.amplitudes.allFinite()) continue;
    raise_closed_power(sum.channels, lambda, state, cuts, closed_power);
    states.push_back(std::move(state));
  }
  return states;
}

/// The closed modes that come in at a short join, which no wave of the part alone resolves: the last and the middle
/// one.
States joined_waves(const SolveContext& context, const Discretisation& pilot, const scattering::Response& sum,
                    double lambda) {
  States states;
  const scattering::SheetPoint point = scattering::point_on({}, sum.channels, lambda);
  for (int end = 0; end < count(context.formulation->openings); ++end) {
    if (context.span.observed.joint(end).level < 2) continue;
    std::vector<int> closed;
    for (int j = 0; j < count(sum.channels); ++j) {
      if (sum.channels[j].end == end && pilot.ports.loads[j].is_joined && !sum.channels[j].is_open(lambda) &&
          pilot.sectors[0].couples(j))
        closed.push_back(j);
    }
    if (closed.empty()) continue;
    for (const int j : {closed.back(), closed[closed.size() / 2]}) {
      scattering::Matching::State state = sum.match(point)->state(j).times(2 / std::sqrt(std::abs(point.k[j])));
      if (state.traces.allFinite() && state.amplitudes.allFinite()) states.push_back(std::move(state));
    }
  }
  return states;
}

/// Of the waves of unit power at the points that were asked for, the few that ring loudest, each at a resonance of its
/// own. Their errors are largest.
States loudest_waves(const scattering::Response& response, const scattering::Interval& range,
                     const std::vector<double>& asked, const std::vector<mesh::Options::End>& cuts,
                     std::vector<double>& closed_power) {
  const std::vector<double> lambdas = planning::points_in(asked, range);
  const auto loudness = [](const scattering::Matching::State& state) { return state.amplitudes.squaredNorm(); };
  States loudest;  // At each point.
  for (int i = 0; i < count(lambdas); i += 1 + count(lambdas) / kMostHeardPoints) {
    const scattering::SheetPoint point = scattering::point_on({}, response.channels, lambdas[i]);
    const auto matching = response.match(point);
    States here;
    for (int j = 0; j < count(response.channels); ++j) {
      if (!response.channels[j].is_guided() || !response.channels[j].is_open(lambdas[i])) continue;
      scattering::Matching::State state = matching->state(j).times(2 / std::sqrt(std::abs(point.k[j])));
      if (!state.traces.allFinite() || !state.amplitudes.allFinite()) continue;
      raise_closed_power(response.channels, lambdas[i], state, cuts, closed_power);
      here.push_back(std::move(state));
    }
    if (!here.empty()) loudest.push_back(std::ranges::max(here, {}, loudness));
  }
  States peaks;
  for (int i = 0; i < count(loudest); ++i) {
    if (loudness(loudest[i]) >=
        std::max(loudness(loudest[std::max(i - 1, 0)]), loudness(loudest[std::min(i + 1, count(loudest) - 1)])))
      peaks.push_back(loudest[i]);
  }
  std::ranges::stable_sort(peaks, std::greater(), loudness);
  peaks.resize(std::min(count(peaks), kLoudWaves));
  return peaks;
}

/// The highest eigenfunctions. An error ε in a pole moves a zero by ε, and S by ε Γ/(x² + Γ²/4) at a distance x from
/// a resonance of width Γ = 2 Σ Im z c². The field of a source changes by the share ε/(x + Γ/2).
States modes_in(const scattering::Response& response, const scattering::Interval& range, double spacing,
                bool only_zeros, const std::vector<double>& points, bool is_driven) {
  States states;
  const auto& sum = dynamic_cast<const scattering::RMatrix&>(response);
  const Eigen::VectorXcd none = Eigen::VectorXcd::Zero(sum.loads());
  for (int m = sum.terms() - 1; m >= 0 && count(states) < kModes; --m) {
    if (!range.contains(sum.poles[m])) continue;
    const Eigen::VectorXcd z = sum.log_derivatives(scattering::point_on({}, sum.channels, sum.poles[m]).k);
    const double width = z.allFinite() ? 2 * z.imag().dot(sum.traces.row(m).cwiseAbs2()) : 0;
    double gap = spacing;
    for (const int other : {m - 1, m + 1}) {
      if (!sum.window && other >= 0 && other < sum.terms())
        gap = std::min(gap, std::abs(sum.poles[other] - sum.poles[m]));
    }
    double nearest = points.empty() ? kNearestApproach * std::max(gap, kLeastGap * spacing) : kInfinity;
    const double doubt = kPilotPoleError * std::abs(sum.poles[m]);
    for (const double point : points)
      nearest = std::min(nearest, std::max(std::abs(point - sum.poles[m]) - doubt, doubt));
    const double gain =
        std::max({only_zeros ? 0 : width / (square(nearest) + square(width / 2)),
                  is_driven && !only_zeros ? 1 / (nearest + width / 2) : 0, 1 / std::max(1.0, std::abs(sum.poles[m]))});
    states.push_back({none, none, std::sqrt(2 * gain) * Eigen::VectorXcd::Unit(sum.terms(), m)});
  }
  return states;
}

}  // namespace

PilotFields pilot_fields(const SolveContext& context, const Discretisation& pilot, const Validity& window,
                         const std::vector<mesh::Options::End>& cuts, const Progress& progress) {
  const double top = window.window ? window.window->high : window.band;
  const int open = static_cast<int>(std::ranges::count_if(
      pilot.ports.channels, [&](const Channel& channel) { return channel.is_guided() && channel.is_open(top); }));
  const Validity part = pilot_window(context, window, open);
  const reduction::PadeOptions options = options_for(context, pilot, pilot.sectors[0], part);
  const bool is_rough = context.has_few_waves() && !window.is_relative();
  const Purpose purpose{is_rough ? kWavePilotError : kPilotError, most_eigenvalues(context, pilot, part), true};
  const bool has_poles = context.structure.has_r_matrix();
  Validity on_axis = part;
  on_axis.searchable = part.searchable && has_poles;
  const Solution waves =
      reducer_for(context.structure).reduce(context, pilot, pilot.sectors, on_axis, purpose, progress);
  PilotFields found{.closed_power = std::vector<double>(cuts.size()),
                    .is_partial = window.window && part.window->low > window.window->low};
  const scattering::Interval range = part.window.value_or(scattering::Window{{0, part.band}});
  States states = waves_in(context, pilot, *waves.response, range, cuts, found.closed_power);
  if (pilot.mesh.dimension == 2) states.append_range(joined_waves(context, pilot, *waves.response, range.high));
  const PilotDrives drives(context, *waves.response, range);
  states.append_range(drives.smooth);
  const bool has_waves = !states.empty() && !pilot.ports.channels.empty();
  const std::vector<double> points = pilot.mesh.dimension == 3 ? context.task.points : std::vector<double>{};
  if (!points.empty())
    std::ranges::move(loudest_waves(*waves.response, {options.low, options.high}, points, cuts, found.closed_power),
                      std::back_inserter(states));
  for (int end = 0; double& power : found.closed_power) {
    if (!has_waves || window.observed) power = std::max(power, 1.0);
    if (context.formulation->openings[end++].is_space) power = pilot.mesh.dimension == 2 ? 1 : kSpherePower;
  }
  found.fields = components_of(pilot, waves, states);
  if (window.observed) {
    found.of_sources = components_of(pilot, waves, drives.of_sources);
    found.of_probes = components_of(pilot, waves, drives.of_probes);
  }
  if (!has_poles && !states.empty() && !part.searchable) return found;

  // The modes of a lossy domain are guessed from its twin's.
  const std::vector<Sector> twins = has_poles ? std::vector<Sector>{} : twins_of(pilot.sectors);
  const Solution modes = has_poles ? waves : PadeReducer().reduce(context, pilot, twins, part, purpose, progress);
  // A closed domain, or one that is below its thresholds, has only the eigenvalues near the window to go by.
  const double beyond = has_waves ? 0 : context.weyl.spacing(part.band);
  states = modes_in(*modes.response, {options.low, options.high + beyond}, options.spacing, !has_poles, points,
                    bool(window.observed));
  if (states.empty())
    states = modes_in(*modes.response, {options.low, options.high + kPilotEigenvalues * beyond}, options.spacing,
                      !has_poles, points, bool(window.observed));
  const std::vector<Component> more = components_of(pilot, modes, states);
  for (int i = 0; i < count(more); ++i) {
    Eigen::MatrixXd& fields = found.fields[i].coefficients;
    fields.conservativeResize(Eigen::NoChange, fields.cols() + more[i].coefficients.cols());
    fields.rightCols(more[i].coefficients.cols()) = more[i].coefficients;
  }
  return found;
}

}  // namespace waveport::solver
