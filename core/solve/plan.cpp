#include "core/solve/plan.h"

#include <fmt/core.h>

#include <algorithm>

#include "core/common/errors.h"
#include "core/common/limits.h"

namespace waveport::solve {
namespace {

using scattering::Channel;

/// What one order gains on a mesh that follows the geometry, measured on the reference domains.
constexpr double kDigitsPerOrder = 1.3;
/// Each rung's cells are this share of the last one's, so that no two rungs have the same mesh.
constexpr double kShrinkagePerRung = 0.94;
/// Past the highest order, cells that shrink to this share gain what an order would.
constexpr double kShrinkagePerOrder = 0.8;
/// Each of the first rungs moves the cuts out by this share, so that two discretisations never leave out the same
/// tail of modes. Later ones move them back by less, so that the margin stays bounded and never repeats.
constexpr double kCutStepOut = 0.113;
constexpr double kCutStepBack = 0.031;
constexpr int kOutwardRungs = 3;
/// Each doubling of the band past this adds an order, up to a first order of `kHighestWaveOrder`, and this much phase.
constexpr double kWaveBand = 200;
constexpr int kHighestWaveOrder = 11;
constexpr double kPhasePerWaveOrder = 0.72;
/// Cells grow with the first order only up to this one, past which the geometry sets their size.
constexpr int kHighestPhaseOrder = 8;
constexpr double kMostDigits = 15;
/// For a closed channel that is asked for, the longest margin and the largest cell on the cut, times its decay.
constexpr double kMarginPerDecay = 1.6;
constexpr double kSizePerDecay = 2.5;
/// The last mode that is kept may carry this many digits more than the rest of the error, because the first that is
/// left out lies well past it.
constexpr double kModeSlackDigits = 0.5;
/// The sum over poles aims at this share of the elements' error, and never below rounding.
constexpr double kTailShare = 0.3;
constexpr double kLeastTailError = 1e-14;
/// The growth that a closed channel's weight allows for is at most e to this.
constexpr double kMostGrowth = 3;

int first_order(double tolerance, const Tuning::Ladder& ladder) {
  return std::max(2, static_cast<int>(std::ceil((ladder.spare_digits - std::log10(tolerance)) / kDigitsPerOrder)));
}

}  // namespace

Planner::Planner(Formulation& formulation, const scattering::Coverage& wanted)
    : formulation_(formulation), tuning_(formulation.tuning), wanted_(wanted), openings_(formulation.openings) {
  if (!openings_.empty()) find_depth();
}

std::vector<Channel> Planner::channels_of(const std::vector<fem::Modes>& modes, double named) const {
  std::vector<Channel> channels;
  for (int end = 0; end < count(modes); ++end) {
    for (int n = 0; n < count(modes[end].thresholds); ++n) channels.push_back({end, n + 1, modes[end].thresholds[n]});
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

void Planner::find_depth() {
  const int wanted = std::max(wanted_.depth, 1);
  std::vector<Channel> channels;
  for (double bound = wanted_.band; std::ranges::count(channels, wanted, &Channel::index) == 0; bound *= 2) {
    std::vector<fem::Modes> modes;
    modes.reserve(openings_.size());
    for (int end = 0; end < count(openings_); ++end) modes.push_back(formulation_.modes_up_to(end, bound));
    channels = channels_of(modes, bound);
  }
  depth_ = wanted;
  top_ = wanted_.band;
  decay_.assign(openings_.size(), 0);
  const double lowest = std::ranges::min(channels, {}, &Channel::threshold).threshold;
  for (const Channel& channel : channels) {
    if (channel.threshold <= wanted_.band) depth_ = std::max(depth_, channel.index);
    if (channel.index == 0 || channel.index > wanted) continue;
    top_ = std::max(top_, channel.threshold);
    if (channel.index > 1) decay_[channel.end] = channel.decay(std::min(lowest, 0.0));
  }
}

/// A mode that is left out costs e^{−2γL}, with γ its decay and L the margin. A closed channel that is flipped, or is
/// in S_J, multiplies the error by e^{+2γL}. So the margin is short where such channels were asked for.
void Planner::plan_end(int end, int rung, const scattering::Overrides& overrides, Plan& plan, double& named) {
  const double width = openings_[end].width;

  double margin = std::min({tuning_.cuts.margin_per_width * width, tuning_.cuts.margin_phase / std::sqrt(wanted_.band),
                            kMarginPerDecay / decay_[end]});
  margin *= 1 + kCutStepOut * std::min(rung, kOutwardRungs) - kCutStepBack * std::max(rung - kOutwardRungs, 0);
  if (overrides.cut) margin = *overrides.cut / formulation_.domain.size;
  const double size = std::min(tuning_.cuts.size_per_width * width, kSizePerDecay / decay_[end]);
  plan.mesh.ends.push_back({margin, plan.mesh.size.value_or(size * plan.mesh.coarseness)});

  const double digits = tuning_.ladder.mode_digits > 0
                            ? tuning_.ladder.mode_digits - std::log10(wanted_.tolerance) + rung
                            : plan.mesh.digits;
  const double floor = std::max(top_, formulation_.modes_up_to(end, top_).thresholds[0]);
  double bound = floor + square((digits - kModeSlackDigits) * std::numbers::ln10 / (2 * margin));
  fem::Modes modes = formulation_.modes_up_to(end, overrides.modes ? top_ : bound);
  if (overrides.modes) {
    if (count(modes.thresholds) > *overrides.modes) {
      throw InvalidInput(fmt::format("modes is {}, but the band or the sheet needs {} in one end", *overrides.modes,
                                     modes.thresholds.size()));
    }
    for (bound = top_; count(modes.thresholds) < *overrides.modes;) modes = formulation_.modes_up_to(end, bound *= 2);
    modes.thresholds.resize(*overrides.modes);
    bound = std::max(top_, modes.thresholds.back());
  }
  named = std::min(named, bound);
  plan.modes.push_back(std::move(modes));
}

Plan Planner::plan(int rung, const scattering::Overrides& overrides) {
  const Tuning::Ladder& ladder = tuning_.ladder;
  const int first = first_order(wanted_.tolerance, ladder);
  const int surplus = std::max(0, first + rung - ladder.highest_order);
  Plan plan{.rung = rung};
  mesh::Options& mesh = plan.mesh;
  // Over many wavelengths, higher orders on larger elements need a third of the unknowns.
  const bool free = !formulation_.domain.mesh && !overrides.order;
  mesh.wave_orders = free ? std::clamp(static_cast<int>(std::log2(wanted_.band / kWaveBand)), 0,
                                       std::clamp(kHighestWaveOrder - first, 0, ladder.wave_orders))
                          : 0;
  mesh.order = overrides.order.value_or(
      std::min(first + rung - surplus + mesh.wave_orders, static_cast<int>(limits::kElementOrder.most)));
  mesh.base_order = overrides.order ? 0 : first;
  mesh.cells = &tuning_.cells;
  mesh.digits = std::min(ladder.corner_digits + ladder.corner_digits_per_order * (first + rung), kMostDigits);
  mesh.band = wanted_.band;
  mesh.coarseness = std::pow(kShrinkagePerRung, rung) * std::pow(kShrinkagePerOrder, surplus);
  mesh.phase = (ladder.phase + ladder.phase_per_order * std::min(first, kHighestPhaseOrder) +
                kPhasePerWaveOrder * mesh.wave_orders) *
               mesh.coarseness;
  mesh.layers = overrides.layers;
  if (overrides.mesh_size) mesh.size = *overrides.mesh_size / formulation_.domain.size;

  double named = kInfinity;
  for (int end = 0; end < count(openings_); ++end) plan_end(end, rung, overrides, plan, named);
  plan.channels = channels_of(plan.modes, named);

  plan.spectral = {.band = wanted_.band,
                   .tolerance = std::max(kTailShare * std::pow(10, -kDigitsPerOrder * (first + rung)), kLeastTailError),
                   .weights = Eigen::VectorXd(count(plan.channels)),
                   .solid = !tuning_.requests.side_by_side,
                   .eigenpairs = overrides.eigenpairs,
                   .tail_blocks = overrides.tail_blocks};
  for (int j = 0; j < count(plan.channels); ++j) {
    const Channel& channel = plan.channels[j];
    const double margin = mesh.ends[channel.end].margin;
    const double decay = channel.decay(wanted_.band);
    const bool covered = channel.index > 0 && channel.index <= depth_;
    plan.spectral.weights[j] =
        std::pow(std::max(wanted_.band, std::abs(channel.threshold)), 0.25) *
        std::exp(covered ? std::min(decay_[channel.end] * margin, kMostGrowth) : -decay * margin);
  }
  return plan;
}

}  // namespace waveport::solve
