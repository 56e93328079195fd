#include "core/solve/plan.h"

#include <fmt/core.h>

#include <algorithm>

#include "core/common/errors.h"
#include "core/common/limits.h"
#include "core/mesher/mesher.h"

namespace waveport::solve {
namespace {

using scattering::Channel;

constexpr double kDigitsPerOrder = 1.3;

/// Past this order a rung gains by smaller elements.
int highest_order(int dimension) { return dimension == 2 ? 12 : 7; }

int first_order(double tolerance, int dimension) {
  const double digits = -std::log10(tolerance) + (dimension == 2 ? 0.6 : 0.8);
  return std::max(2, static_cast<int>(std::ceil(digits / kDigitsPerOrder)));
}

}  // namespace

Planner::Planner(const domain::Domain& domain, const scattering::Coverage& wanted)
    : domain_(domain), wanted_(wanted), openings_(mesh::openings_of(domain)), modes_(domain, openings_) {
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
      const double accuracy = std::max(modes_.accuracy(channel->end), modes_.accuracy(previous->end));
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
    for (int end = 0; end < count(openings_); ++end) modes.push_back(modes_.up_to(end, bound));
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
    if (channel.index > 1) decay_[channel.end] = std::sqrt(channel.threshold - std::min(lowest, 0.0));
  }
}

/// A mode that is left out costs e^{−2γL}, with γ its decay and L the margin. A closed channel that is flipped, or is
/// in S_J, multiplies the error by e^{+2γL}. So the margin is short where such channels were asked for.
void Planner::plan_end(int end, int rung, const scattering::Overrides& overrides, Plan& plan, double& named) {
  const double width = openings_[end].width;
  const bool solid = domain_.dimension == 3;
  double margin =
      std::min({(solid ? 0.36 : 0.43) * width, (solid ? 3 : 7) / std::sqrt(wanted_.band), 1.6 / decay_[end]});
  margin *= 1 + 0.113 * std::min(rung, 3) - 0.031 * std::max(rung - 3, 0);
  if (overrides.cut) margin = *overrides.cut / domain_.size;
  const double size = std::min((solid ? 0.5 : 0.55) * width, 2.5 / decay_[end]);
  plan.mesh.ends.push_back({margin, plan.mesh.size.value_or(size * plan.mesh.coarseness)});

  const double digits = solid ? 0.7 - std::log10(wanted_.tolerance) + rung : plan.mesh.digits;
  const double floor = std::max(top_, modes_.up_to(end, top_).thresholds[0]);
  double bound = floor + square((digits - 0.5) * std::numbers::ln10 / (2 * margin));
  fem::Modes modes = modes_.up_to(end, overrides.modes ? top_ : bound);
  if (overrides.modes) {
    if (count(modes.thresholds) > *overrides.modes) {
      throw InvalidInput(fmt::format("modes is {}, but the band or the sheet needs {} in one end", *overrides.modes,
                                     modes.thresholds.size()));
    }
    for (bound = top_; count(modes.thresholds) < *overrides.modes;) modes = modes_.up_to(end, bound *= 1.5);
    modes.thresholds.resize(*overrides.modes);
    bound = std::max(top_, modes.thresholds.back());
  }
  named = std::min(named, bound);
  plan.modes.push_back(std::move(modes));
}

Plan Planner::plan(int rung, const scattering::Overrides& overrides) {
  const int first = first_order(wanted_.tolerance, domain_.dimension);
  const int surplus = std::max(0, first + rung - highest_order(domain_.dimension));
  Plan plan{.rung = rung};
  mesh::Options& mesh = plan.mesh;
  // Over many wavelengths, higher orders on larger elements need a third of the unknowns.
  const bool free = domain_.dimension == 2 && !domain_.mesh && !overrides.order;
  mesh.wave_orders =
      free ? std::clamp(static_cast<int>(std::log2(wanted_.band / 200)), 0, std::clamp(11 - first, 0, 4)) : 0;
  mesh.order = overrides.order.value_or(
      std::min(first + rung - surplus + mesh.wave_orders, static_cast<int>(limits::kElementOrder.most)));
  mesh.base_order = overrides.order ? 0 : first;
  // Along an edge of a solid, an order gains less than a digit however many layers there are.
  mesh.digits = std::min(domain_.dimension == 2 ? kDigitsPerOrder * (first + rung) : 1.75 + 0.8 * (first + rung), 15.0);
  mesh.band = wanted_.band;
  mesh.coarseness = std::pow(0.94, rung) * std::pow(0.8, surplus);
  mesh.phase =
      (domain_.dimension == 2 ? 0.9 + 0.2 * std::min(first, 8) + 0.72 * mesh.wave_orders : 2.1) * mesh.coarseness;
  mesh.layers = overrides.layers;
  if (overrides.mesh_size) mesh.size = *overrides.mesh_size / domain_.size;

  double named = kInfinity;
  for (int end = 0; end < count(openings_); ++end) plan_end(end, rung, overrides, plan, named);
  plan.channels = channels_of(plan.modes, named);

  plan.spectral = {.band = wanted_.band,
                   .tolerance = std::max(0.3 * std::pow(10, -kDigitsPerOrder * (first + rung)), 1e-14),
                   .weights = Eigen::VectorXd(count(plan.channels)),
                   .solid = domain_.dimension == 3,
                   .eigenpairs = overrides.eigenpairs,
                   .tail_blocks = overrides.tail_blocks};
  for (int j = 0; j < count(plan.channels); ++j) {
    const Channel& channel = plan.channels[j];
    const double margin = mesh.ends[channel.end].margin;
    const double decay = std::sqrt(std::max(0.0, channel.threshold - wanted_.band));
    const bool covered = channel.index > 0 && channel.index <= depth_;
    plan.spectral.weights[j] = std::pow(std::max(wanted_.band, std::abs(channel.threshold)), 0.25) *
                               std::exp(covered ? std::min(decay_[channel.end] * margin, 3.0) : -decay * margin);
  }
  return plan;
}

}  // namespace waveport::solve
