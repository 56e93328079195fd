#include "core/solver/formulations/ports.h"

#include <fmt/format.h>

#include <algorithm>

#include "core/common/errors.h"
#include "core/common/limits.h"

namespace waveport::solver {
namespace {

using scattering::Channel;

/// For a closed channel that is asked for, the longest margin and the largest cell on the cut, times its decay.
constexpr double kMarginPerDecay = 1.6;
constexpr double kSizePerDecay = 2.5;
/// The last mode that is kept may carry this many digits more than the rest of the error, because the first that is
/// left out lies well past it.
constexpr double kModeSlackDigits = 0.5;
/// The growth that is allowed for in a closed channel that is asked for is at most e to this.
constexpr double kMostGrowth = 3;

}  // namespace

PortPlanner::PortPlanner(Formulation& formulation, const scattering::Validity& wanted)
    : formulation_(formulation), wanted_(wanted) {
  if (!formulation.openings.empty()) find_depth();
}

std::vector<Channel> PortPlanner::channels_of(const std::vector<fem::Modes>& modes, double named) const {
  std::vector<Channel> channels;
  for (int end = 0; end < count(modes); ++end) {
    const auto termination = std::make_shared<scattering::StraightEnd>(modes[end].slowness(), modes[end].gain());
    for (int n = 0; n < count(modes[end].thresholds); ++n)
      channels.push_back({.end = end,
                          .mode = n + 1,
                          .threshold = modes[end].opening_at(modes[end].thresholds[n]),
                          .termination = termination});
  }
  limits::kChannels.check(count(channels), "channels would be needed", "ask for a smaller λ or a lower sheet");
  std::vector<Channel*> rising;
  rising.reserve(channels.size());
  for (Channel& channel : channels) rising.push_back(&channel);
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
  return channels;
}

std::vector<Channel> PortPlanner::channels_up_to(double lambda) const {
  std::vector<fem::Modes> modes;
  modes.reserve(formulation_.openings.size());
  for (int end = 0; end < count(formulation_.openings); ++end) modes.push_back(formulation_.modes_up_to(end, lambda));
  return channels_of(modes, lambda);
}

double PortPlanner::slowness_of(int end) const {
  return fem::Modes{.filling = formulation_.domain.ends[end].filling}.slowness();
}

void PortPlanner::find_depth() {
  const int wanted = std::max(wanted_.depth, 1);
  std::vector<Channel> channels;
  for (double bound = std::max(wanted_.band, 1.0); !std::ranges::contains(channels, wanted, &Channel::index);
       bound *= 2)
    channels = channels_up_to(bound);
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

mesh::Options::End PortPlanner::cut(int end) const {
  const Tuning::Cuts& tuning = formulation_.tuning.cuts;
  const std::vector<int> twins = formulation_.twins(end);
  double width = formulation_.openings[end].width;
  for (const int twin : twins) width = std::min(width, formulation_.openings[twin].width);

  const double slowness = std::max(slowness_of(end), 1.0);
  return {std::min({tuning.margin_per_width * width, tuning.margin_phase / (slowness * std::sqrt(wanted_.band)),
                    kMarginPerDecay / decay_[end]}),
          std::min(tuning.size_per_width * width, kSizePerDecay / decay_[end]), twins};
}

double PortPlanner::fix_modes(int end, int fixed, fem::Modes& modes) const {
  modes = formulation_.modes_up_to(end, top_);
  if (count(modes.thresholds) > fixed) {
    throw InvalidInput(
        fmt::format("modes is {}, but the band or the sheet needs {} in one end", fixed, modes.thresholds.size()));
  }
  for (double bound = std::max(top_, 1.0); count(modes.thresholds) < fixed;)
    modes = formulation_.modes_up_to(end, bound *= std::numbers::sqrt2);
  modes.thresholds.resize(fixed);
  return std::max(top_, modes.opening_at(modes.thresholds.back()));
}

Ports PortPlanner::ports(const std::vector<mesh::Options::End>& cuts, const std::vector<double>& digits,
                         std::optional<int> fixed) const {
  Ports result{std::vector<fem::Modes>(cuts.size())};
  double named = kInfinity;
  for (int end = 0; end < count(cuts); ++end) {
    const fem::Modes open = formulation_.modes_up_to(end, top_);
    const double floor = std::max(top_, open.opening_at(open.thresholds[0]));
    double most = digits[end];
    for (const int twin : cuts[end].twins) most = std::max(most, digits[twin]);
    const double bound =
        floor + square((most - kModeSlackDigits) * std::numbers::ln10 / (2 * open.slowness() * cuts[end].margin));
    if (!fixed) result.modes[end] = formulation_.modes_up_to(end, bound);
    named = std::min(named, fixed ? fix_modes(end, *fixed, result.modes[end]) : bound);
  }
  result.channels = channels_of(result.modes, named);
  for (const Channel& channel : result.channels) {
    const double margin = cuts[channel.end].margin;
    const bool is_driven = channel.index > 0 && channel.index <= depth_;
    result.loads.push_back({is_driven ? std::exp(std::min(decay_[channel.end] * margin, kMostGrowth))
                                      : channel.attenuation(wanted_.band, margin),
                            is_driven});
  }
  return result;
}

}  // namespace waveport::solver
