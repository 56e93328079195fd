#include "core/solver/formulations/ports.h"

#include <fmt/format.h>

#include <algorithm>

#include "core/common/errors.h"
#include "core/common/limits.h"
#include "core/document/spaces.h"

namespace waveport::solver {
namespace {

using EndKind = domain::End::Kind;
using scattering::Channel;

/// For a closed channel that is asked for, the longest margin and the largest cell on the cut, times its decay.
constexpr double kMarginPerDecay = 1.6;
constexpr double kSizePerDecay = 2.5;
/// The last mode that is kept may carry this many digits more than the rest of the error, because the first that is
/// left out lies well past it.
constexpr double kModeSlackDigits = 0.5;
/// The growth that is allowed for in a closed channel that is asked for is at most e to this.
constexpr double kMostGrowth = 3;
/// The longest margin of a space, times the wavenumber. It goes all round the core, so it costs more cells than an
/// end's.
constexpr double kMostSpherePhase = 4;
/// A cusp is cut where its closed modes decay up to this multiple of the band. Below that height their z has poles.
constexpr double kCuspRoom = 1.6;
/// With no ends, both discretisations have the same orders round an axis, which aim this far past the tolerance.
constexpr double kSpareTurnDigits = 2;
/// A join that is shorter than two margins multiplies the error of a closed mode by as much as it decays over them. So
/// a mode may cross only if it falls over one margin by no more than this power of the tolerance, or than e to the
/// second number. With more, a join of no length has more noise, and with less it leaves more out.
constexpr double kJoinedPower = 0.25, kLeastJoinedDecay = 2;

}  // namespace

PortPlanner::PortPlanner(Formulation& formulation, const scattering::Validity& wanted)
    : points(formulation, wanted), formulation_(formulation), wanted_(wanted) {
  if (!formulation.openings.empty()) find_depth();
  if (!formulation.domain.has_space()) return;
  // Too many harmonics are refused before anything is meshed.
  std::vector<mesh::Options::End> cuts(formulation.openings.size());
  for (int end = 0; end < count(cuts); ++end) cuts[end] = cut(end);
  static_cast<void>(ports(cuts, std::vector(cuts.size(), -std::log10(wanted.tolerance))));
}

scattering::Cusp::Heights PortPlanner::heights_of(int end) const {
  const domain::Domain& domain = formulation_.domain;
  const std::vector<double> lowest = fem::strip_modes(formulation_.openings[end], 2).thresholds;
  const double decay = std::sqrt(lowest[lowest[0] == 0 ? 1 : 0]);
  const double floor = std::max(std::sqrt(kCuspRoom * wanted_.band), domain.size) / decay;
  return {domain.ends[end].at[1], std::max(domain.ends[end].at[1], floor), domain.size, lowest[0] == 0};
}

fem::Modes PortPlanner::modes_up_to(int end, double lambda) const {
  if (kind_of(end) != EndKind::kCusp) return formulation_.modes_up_to(end, lambda);
  const scattering::Cusp cusp(heights_of(end));
  fem::Modes modes = formulation_.modes_up_to(end, lambda / square(cusp.heights.floor));
  modes.filling.density = 1 / square(cusp.heights.floor);
  modes.own_gain = cusp.gain();
  return modes;
}

std::vector<Channel> PortPlanner::channels_of(const std::vector<fem::Modes>& modes, const std::vector<Sphere>& spheres,
                                              double named) const {
  std::vector<Channel> channels;
  for (int end = 0; end < count(modes); ++end) {
    std::shared_ptr<const scattering::Termination> termination = spheres[end].termination;
    if (kind_of(end) == EndKind::kCusp) termination = std::make_shared<scattering::Cusp>(heights_of(end));
    if (!termination) termination = std::make_shared<scattering::StraightEnd>(modes[end].slowness(), modes[end].gain());
    for (int mode = 1; const double mu : modes[end].thresholds) {
      const double threshold = kind_of(end) == EndKind::kCusp && mu == 0
                                   ? square(formulation_.domain.size) / 4
                                   : modes[end].opening_at(termination->is_space() ? 0 : mu);
      channels.push_back({.end = end, .mode = mode++, .threshold = threshold, .termination = termination});
    }
  }
  // The short margin of a joined end has many closed modes, of which a body of revolution keeps only a few orders.
  const auto is_kept = [&](const Channel& channel) {
    return channel.is_guided() && (!formulation_.is_revolved() || joint_of(channel.end).level == 0 ||
                                   modes[channel.end].turns[channel.mode - 1] == 0 || channel.is_open(wanted_.band));
  };
  limits::kChannels.check(static_cast<double>(std::ranges::count_if(channels, is_kept)), "channels would be needed",
                          "ask for a smaller λ or a lower sheet");
  number_thresholds(channels, named);
  return channels;
}

void PortPlanner::number_thresholds(std::vector<Channel>& channels, double named) const {
  std::vector<Channel*> rising;
  for (Channel& channel : channels) {
    if (kind_of(channel.end) != EndKind::kCusp || channel.mode == 1) rising.push_back(&channel);
  }
  std::ranges::stable_sort(rising, {}, &Channel::threshold);
  const Channel* previous = nullptr;
  for (Channel* channel : rising) {
    const bool shared = previous != nullptr && fem::share_an_index(previous->threshold, channel->threshold);
    if (shared) {
      const double accuracy =
          std::max(formulation_.threshold_accuracy(channel->end), formulation_.threshold_accuracy(previous->end));
      if (channel->threshold - previous->threshold <= accuracy * std::abs(channel->threshold))
        channel->threshold = previous->threshold;
      channel->index = previous->index;
    } else if (channel->threshold <= named) {
      channel->index = previous != nullptr ? previous->index + 1 : 1;
    }
    previous = channel;
  }
}

std::vector<Channel> PortPlanner::channels_up_to(double lambda) const {
  std::vector<fem::Modes> modes(formulation_.openings.size());
  std::vector<Sphere> spheres(modes.size());
  for (int end = 0; end < count(modes); ++end) {
    if (formulation_.openings[end].is_space) spheres[end] = sphere_for(formulation_, end, {.band = 1, .degrees = 1});
    modes[end] = spheres[end].termination ? spheres[end].modes : modes_up_to(end, lambda);
    if (spheres[end].termination) modes[end].thresholds.resize(1);
  }
  return channels_of(modes, spheres, lambda);
}

double PortPlanner::slowness_of(int end) const {
  if (kind_of(end) == EndKind::kCusp) return 1 / heights_of(end).floor;
  return fem::Modes{.filling = formulation_.domain.ends[end].filling}.slowness();
}

void PortPlanner::find_depth() {
  const int wanted = std::max(wanted_.depth, 1);
  const bool has_straight = std::ranges::contains(formulation_.domain.ends, EndKind::kStraight, &domain::End::kind);
  const auto is_numbered = [](const Channel& channel) { return channel.mode > 1 || channel.index > 0; };
  std::vector<Channel> channels;
  for (double bound = std::max(wanted_.band, 1.0); !std::ranges::contains(channels, wanted, &Channel::index);
       bound *= 2) {
    if (!has_straight && !channels.empty() && std::ranges::all_of(channels, is_numbered))
      throw InvalidInput(fmt::format("there is no threshold {}: a space or a cusp has only one", wanted));
    channels = channels_up_to(bound);
  }
  depth_ = wanted;
  top_ = wanted_.band;
  decay_.assign(formulation_.openings.size(), 0);
  const double lowest = wanted_.window ? wanted_.window->low
                                       : std::min(std::ranges::min(channels, {}, &Channel::threshold).threshold, 0.0);
  for (const Channel& channel : channels) {
    if (channel.is_open(wanted_.band)) depth_ = std::max(depth_, channel.index);
    if (channel.index == 0 || channel.index > wanted) continue;
    top_ = std::max(top_, channel.threshold);
    if (channel.index > 1) decay_[channel.end] = slowness_of(channel.end) * channel.wavenumber(lowest).imag();
  }
}

scattering::Joint PortPlanner::joint_of(int end) const {
  scattering::Joint joint = wanted_.observed.joint(end);
  for (const int twin : formulation_.twins(end))
    joint.level = std::max(joint.level, wanted_.observed.joint(twin).level);
  return joint;
}

double PortPlanner::reach(int end) const {
  if (joint_of(end).level == 0) return 0;
  return std::max(-kJoinedPower * std::log(wanted_.tolerance), kLeastJoinedDecay) / cut(end).margin;
}

mesh::Options::End PortPlanner::cut(int end) const {
  const Tuning::Cuts& tuning = formulation_.tuning.cuts;
  const std::vector<int> twins = formulation_.twins(end);
  double width = formulation_.openings[end].width;
  for (const int twin : twins) width = std::min(width, formulation_.openings[twin].width);

  const double slowness = std::max(slowness_of(end), 1.0);
  const double phase =
      std::min(tuning.margin_phase, formulation_.openings[end].is_space ? kMostSpherePhase : kInfinity);
  mesh::Options::End result{std::min({tuning.margin_per_width * width, phase / (slowness * std::sqrt(wanted_.band)),
                                      kMarginPerDecay / decay_[end]}),
                            std::min(tuning.size_per_width * width, kSizePerDecay / decay_[end]), twins};
  const double shortening = std::exp2(-joint_of(end).level);
  result.margin = std::min(result.margin, shortening * tuning.margin_per_width * width);
  result.size = std::min(result.size, shortening * tuning.size_per_width * width);
  const domain::Domain& domain = formulation_.domain;
  for (const int own : twins.empty() ? std::vector{end} : twins) {
    if (domain.ends[own].is_space()) {
      // The harmonics of a source outside must fall as fast on their way in as those of the core do on their way out.
      result.margin = std::min(result.margin, std::sqrt(width / 2 * points.nearest_far_source(own)) - width / 2);
      continue;
    }
    const double above = kind_of(own) == EndKind::kCusp ? heights_of(own).floor - heights_of(own).reference : 0;
    result.least = std::max({result.least, points.last_source(own),
                             std::max(above, length_in_spaces(domain, domain.ends[own])) / domain.size});
  }
  return result;
}

void PortPlanner::measure_gaps(const mesh::Mesh& mesh, std::vector<mesh::Options::End>& cuts) const {
  for (int end = 0; end < count(cuts); ++end) {
    cuts[end].probe_gap = points.probe_gap(end, mesh.cuts[end]);
    for (const int twin : cuts[end].twins)
      cuts[end].probe_gap = std::min(cuts[end].probe_gap, points.probe_gap(twin, mesh.cuts[end]));
  }
}

double PortPlanner::fix_modes(int end, int fixed, fem::Modes& modes) const {
  modes = modes_up_to(end, top_);
  if (count(modes.thresholds) > fixed) {
    throw InvalidInput(
        fmt::format("modes is {}, but the band or the sheet needs {} in one end", fixed, modes.thresholds.size()));
  }
  for (double bound = std::max(top_, 1.0); count(modes.thresholds) < fixed;)
    modes = modes_up_to(end, bound *= std::numbers::sqrt2);
  modes.thresholds.resize(fixed);
  return std::max(top_, modes.opening_at(modes.thresholds.back()));
}

int PortPlanner::turns_in_spaces(const Ports& ports) const {
  if (!formulation_.is_revolved() || wanted_.searchable || wanted_.observed.has_plane_waves() ||
      points.has_turning_wave())
    return std::numeric_limits<int>::max();
  int turns = ports.turns;
  for (int end = 0; const fem::Modes& modes : ports.modes) {
    for (int n = 0; n < count(modes.thresholds); ++n) {
      if (n < std::max(wanted_.observed.joint(end).modes, 1) ||
          modes.opening_at(modes.thresholds[n]) <= top_ + fem::kSameThreshold * std::abs(top_))
        turns = std::max(turns, modes.turns[n] / 2);
    }
    ++end;
  }
  return turns;
}

Ports PortPlanner::ports(const std::vector<mesh::Options::End>& cuts, const std::vector<double>& digits,
                         std::optional<int> fixed) const {
  Ports result{std::vector<fem::Modes>(cuts.size())};
  const auto digits_of = [&](int end) {
    double most = digits[end];
    for (const int twin : cuts[end].twins) most = std::max(most, digits[twin]);
    return most;
  };
  // A mode that is left out goes from the last feature to the cut, and from there back to it, or to a nearer probe.
  const auto way_back = [&](int end) { return std::min(cuts[end].margin, cuts[end].probe_gap); };
  double named = kInfinity;
  for (int end = 0; end < count(cuts); ++end) {
    if (formulation_.openings[end].is_space) continue;
    const fem::Modes open = modes_up_to(end, top_);
    const double floor = std::max(top_, open.opening_at(open.thresholds[0]));
    double bound = floor + square((digits_of(end) - kModeSlackDigits) * std::numbers::ln10 /
                                  (open.slowness() * (cuts[end].margin + way_back(end))));
    bound = std::max(bound, top_ + square(reach(end) / open.slowness()));
    if (fixed) bound = fix_modes(end, *fixed, result.modes[end]);
    if (!fixed) result.modes[end] = modes_up_to(end, bound);
    if (kind_of(end) == EndKind::kStraight) named = std::min(named, bound);
  }
  if (formulation_.is_revolved())
    result.turns =
        points.turns(digits.empty() ? kSpareTurnDigits - std::log10(wanted_.tolerance) : std::ranges::max(digits));
  const int turns = formulation_.domain.has_space() ? turns_in_spaces(result) : 0;
  std::vector<Sphere> spheres(cuts.size());
  std::vector<bool> is_lit(cuts.size());  // Whether a wave is incident on the sphere.
  const auto demands_of = [&](int end) {
    SphereDemands demands{wanted_.band, cuts[end].margin, cuts[end].probe_gap, digits_of(end), {}, turns, fixed};
    double nearest = points.nearest_far_source(end);
    for (const int twin : cuts[end].twins) nearest = std::min(nearest, points.nearest_far_source(twin));
    if (nearest < kInfinity || wanted_.observed.has_plane_waves()) demands.incident_from = nearest;
    return demands;
  };
  for (int end = 0; end < count(cuts); ++end) {
    if (!formulation_.openings[end].is_space) continue;
    const SphereDemands demands = demands_of(end);
    is_lit[end] = demands.incident_from.has_value();
    spheres[end] = sphere_for(formulation_, end, demands);
    result.modes[end] = spheres[end].modes;
  }
  result.channels = channels_of(result.modes, spheres, named);
  for (const Channel& channel : result.channels) {
    const int end = channel.end;
    result.loads.push_back(channel.is_guided() ? load_of(channel, cuts[end].margin, way_back(end))
                                               : Load{spheres[end].amplitudes[channel.mode - 1], is_lit[end]});
  }
  return result;
}

Load PortPlanner::load_of(const Channel& channel, double margin, double way_back) const {
  if (channel.index > 0 && channel.index <= depth_)
    return {std::exp(std::min(decay_[channel.end] * margin, kMostGrowth)), true};
  const double amplitude = channel.attenuation(wanted_.band, way_back);
  if (!may_cross(channel.end, channel.threshold)) return {amplitude, false};
  // Only a join that is known to be short has more than the first level.
  const scattering::Joint joint = joint_of(channel.end);
  return {joint.level > 1 ? 1 : amplitude, channel.mode <= joint.modes, true};
}

}  // namespace waveport::solver
