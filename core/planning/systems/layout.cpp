#include "core/planning/systems/layout.h"

#include <deque>

#include "core/planning/experiments.h"
#include "core/scattering/ends/free_space.h"
#include "core/scattering/network/measured.h"

namespace waveport::planning {
namespace {

using scattering::Channel;
using Place = domain::System::Place;

/// Thresholds of two parts within this share are one, as those of one part are.
constexpr double kOneThreshold = 1e-7;
/// A measured S is interpolated through so many frequencies. More follow a smooth S better, and a noisy one worse.
constexpr int kFineNodes = 6, kCoarseNodes = 4;

}  // namespace

int Layout::Member::channel_of(int end, int mode) const {
  const auto found = std::ranges::find_if(
      channels, [&](const Channel& channel) { return channel.end == end && channel.mode == mode; });
  return found == channels.end() ? -1 : static_cast<int>(found - channels.begin());
}

Layout::Layout(const domain::Domain& whole, const std::vector<const scattering::Model*>& parts, const Request& asked)
    : domain(whole), system(*whole.system), models(parts), request(asked), fine(parts.size()), coarse(parts.size()) {
  for (int part = 0; part < count(models); ++part) {
    if (models[part] == nullptr) continue;
    fine[part] = member_of(part, models[part]->fine);
    coarse[part] = member_of(part, models[part]->coarse);
  }
  for (int part = 0; part < count(models); ++part) {
    if (models[part] != nullptr) continue;
    fine[part] = measured_member(part, true);
    coarse[part] = measured_member(part, false);
  }
  merge_thresholds();
}

double Layout::size_of(int part) const {
  return models[part] != nullptr ? system.parts[part].length * models[part]->size / domain.size : 1;
}

Eigen::Vector3d Layout::placed(int part, const Eigen::Vector3d& point) const {
  const domain::System::Part& own = system.parts[part];
  return in_unit_frame(domain, own.placed(own.guide->center)) + size_of(part) * point;
}

/// In the system's terms the part has its stiffness times a, and that times its slowness squared times b.
Layout::Member Layout::member_of(int part, std::shared_ptr<const scattering::Response> response) const {
  const double slowness = system.parts[part].slowness;
  const double gain = std::sqrt(system.parts[part].stiffness * slowness);
  Member member{std::move(response)};
  for (const std::span<const Channel> end : member.response->by_end()) {
    std::shared_ptr<const scattering::Termination> termination;
    if (const scattering::FreeSpace* space = space_of(end[0])) {
      termination = std::make_shared<scattering::FreeSpace>(
          scattering::FreeSpace::Sphere{placed(part, space->sphere.center), space->sphere.axes,
                                        size_of(part) * space->sphere.radius},
          space->harmonics.choice, slowness * space->slowness(), gain * space->gain());
    } else {
      termination =
          std::make_shared<scattering::StraightEnd>(slowness * slowness_of(end[0]), gain * end[0].termination->gain());
    }
    for (const Channel& own : end) {
      member.channels.push_back(
          {own.end, own.mode, own.threshold / square(scale_of(part)), own.index, size_of(part) * own.cut, termination});
    }
  }
  return member;
}

Channel Layout::channel_beside(const Place& port) const {
  std::vector<bool> is_seen(models.size());
  for (std::deque<Place> next{port}; !next.empty(); next.pop_front()) {
    const Place here = next.front();
    if (models[here.part] != nullptr) return fine[here.part].channels[fine[here.part].channel_of(here.end, 1)];
    for (const domain::System::Join& join : system.joins) {
      const Place there = join.ends[join.ends[0] == here ? 1 : 0];
      if (std::ranges::contains(join.ends, here) && !is_seen[there.part]) next.push_back(there);
    }
    for (int end = 0; end < system.parts[here.part].ends() && !is_seen[here.part]; ++end)
      next.push_back({here.part, end});
    is_seen[here.part] = true;
  }
  return {};
}

Layout::Member Layout::measured_member(int part, bool is_fine) const {
  const domain::Touchstone& file = *system.parts[part].measured;
  auto data = std::make_shared<scattering::Measured>();
  // With few frequencies, the coarse polynomial still has fewer nodes.
  const int rows = count(file.hertz);
  data->nodes = is_fine ? std::min(kFineNodes, rows) : std::clamp(rows - 1, 1, kCoarseNodes);
  for (int row = 0; row < rows; ++row) {
    data->roots.push_back(2 * kPi * file.hertz[row] * domain.size / domain.wave_speed.value_or(1));
    data->matrices.emplace_back(
        Eigen::Map<const Eigen::MatrixXcd>(file.matrices[row].data(), file.ports, file.ports).transpose());
  }
  for (int end = 0; end < file.ports; ++end) {
    const Channel beside = channel_beside({part, end});
    data->channels.push_back({.end = end, .threshold = beside.threshold, .termination = beside.termination});
  }
  return {data, data->channels};
}

void Layout::merge_thresholds() {
  for (const std::vector<Member>* members : {&fine, &coarse}) {
    for (const Member& member : *members)
      thresholds.append_range(member.channels | std::views::transform(&Channel::threshold));
  }
  std::ranges::sort(thresholds);
  const auto is_one = [](double low, double high) { return high - low <= kOneThreshold * std::abs(high); };
  thresholds.erase(std::ranges::unique(thresholds, is_one).begin(), thresholds.end());
  for (std::vector<Member>* members : {&fine, &coarse}) {
    for (Member& member : *members) {
      for (Channel& channel : member.channels) {
        const auto own = std::ranges::upper_bound(thresholds, channel.threshold) - 1;
        member.branches.push_back(static_cast<int>(own - thresholds.begin()));
        channel.threshold = *own;
      }
    }
  }
}

}  // namespace waveport::planning
