#include "core/planning/systems/demands.h"

#include <fmt/format.h>

#include "core/common/text.h"

namespace waveport::planning {
namespace {

/// The waves are judged at these shares of the range. They are no round numbers, so that none is a threshold.
constexpr std::array kJudgedShares{0.9871, 0.6180, 0.2361};
/// One link may take this share of the tolerance. With less, more parts are solved twice.
constexpr double kLinkShare = 0.3;
/// Where two cuts have passed each other, a mode that changes S by less than this share of the tolerance need not
/// cross.
constexpr double kIdleShare = 0.03;
/// A level doubles the modes on a cut in the plane, and makes them four times as many in 3-D. There a part that has
/// more unknowns than this is not taken past the second.
constexpr int kMostPlaneLevel = 5, kMostSolidLevel = 3, kLargePart = 30'000;

class Judge {
 public:
  Judge(const Layout& layout, const scattering::Network& fine) : layout_(layout) {
    const scattering::Window& range = layout.request.window;
    for (const double share : kJudgedShares) {
      const std::vector<Eigen::VectorXd> found = fine.typical_waves(std::lerp(range.low, range.high, share));
      if (std::ranges::all_of(found, [](const Eigen::VectorXd& own) { return own.allFinite(); }))
        waves_.push_back(found);
      if (range.width() == 0) break;
    }
    for (const domain::System::Part& part : layout.system.parts) result.joints.emplace_back(part.ends());
  }

  Demands result;

  void judge(const Link& link) {
    const std::optional<domain::Load>& load = link.is_load() ? layout_.domain.ends[link.loaded].load : std::nullopt;
    if (load && load->is_mouth()) judge_mouth(link);
    if (load && load->kind != domain::Load::Kind::kRigid) return;
    if (layout_.section_of(link.ends[0]) == nullptr || layout_.section_of(link.ends[1]) == nullptr) return;
    judge_truncation(link);
    for (int side = 0; side < 2 && !load; ++side) judge_sectors(link, side);
  }

  /// The decay of the last mode that matters at a link.
  [[nodiscard]] double reach_needed(const Link& link) const {
    double reach = 0;
    for (int mode = 1; mode < count(link.decays); ++mode) {
      const double decay = link.decays[mode];
      if (decay > link.fine_reach) continue;
      double effect = effect_of(link, mode);
      for (int side = 0; side < 2 && decay > 0; ++side)
        effect += wave(link, side, mode) * std::exp(-decay * (link.probe_distances[1 - side] - link.margins[side]));
      if (effect > kIdleShare * layout_.request.tolerance) reach = std::max(reach, decay);
    }
    return reach;
  }

 private:
  [[nodiscard]] double allowed() const { return kLinkShare * layout_.request.tolerance; }

  [[nodiscard]] int channel_of(const Link& link, int side, int mode) const {
    return solved_channel(layout_, layout_.fine[link.ends[side].part], link.ends[side], mode);
  }

  /// The amplitude of a mode as it leaves by one side's cut.
  [[nodiscard]] double wave(const Link& link, int side, int mode) const {
    const int channel = channel_of(link, side, mode);
    double most = 0;
    for (const std::vector<Eigen::VectorXd>& found : waves_)
      most = std::max(most, channel < 0 ? 0 : found[link.ends[side].part][channel]);
    return most;
  }

  /// By reciprocity, a mode that crosses adds the product of the waves that leave by it on the two sides.
  [[nodiscard]] double effect_of(const Link& link, int mode) const {
    double effect = 0;
    for (int other = 0; other < count(link.decays); ++other) {
      if (link.overlap(mode, other) != 0) effect += std::abs(link.overlap(mode, other)) * wave(link, 1, other);
    }
    return effect * wave(link, 0, mode) * std::exp(-link.decays[mode] * link.gap);
  }

  void judge_truncation(const Link& link) {
    double effect = 0;
    for (int mode = 1; mode < count(link.decays); ++mode) {
      if (link.decays[mode] > link.coarse_reach && link.decays[mode] <= link.fine_reach)
        effect += effect_of(link, mode);
    }
    if (effect <= allowed()) return;
    int level = kMostPlaneLevel;
    int most = layout_.domain.dimension == 2 ? kMostPlaneLevel : kMostSolidLevel;
    for (const auto [part, end] : link.ends) {
      level = std::min(level, layout_.models[part]->validity.observed.joint(end).level);
      if (layout_.domain.dimension == 3 && layout_.models[part]->fine_provenance.unknowns > kLargePart) most = 2;
    }
    for (const auto [part, end] : link.ends) result.joints[part][end].level = std::min(level + 1, most);
    if (level < most) return;
    result.limit =
        fmt::format("too many closed modes cross {} of the end {}; {}", link.is_load() ? "to the load" : "the join",
                    in_quotes(layout_.system.name_of(link.ends[0])),
                    link.is_load() ? "draw that wall instead" : "cut the guide further from its features");
  }

  /// A mode that the other part lacks passes on, where it should come back from that part's last feature.
  void judge_sectors(const Link& link, int side) {
    for (int mode = 0; mode < count(link.decays); ++mode) {
      if (channel_of(link, side, mode) < 0) continue;
      const double distance = std::max(link.gap + link.margins[1 - side], -link.margins[side]);
      const double arriving =
          link.decays[mode] == 0 ? 1 : wave(link, side, mode) * std::exp(-link.decays[mode] * distance);
      for (int other = 0; other < count(link.decays); ++other) {
        if (channel_of(link, 1 - side, other) >= 0) continue;
        const double effect = square(arriving * (side == 0 ? link.overlap(mode, other) : link.overlap(other, mode)));
        result.unsolved += effect;
        int& modes = result.joints[link.ends[1 - side].part][link.ends[1 - side].end].modes;
        if (effect > allowed() / 2) modes = std::max(modes, other + 1);
      }
    }
  }

  void judge_mouth(const Link& link) {
    double effect = 0;
    for (int mode = 1; mode < count(link.decays); ++mode) {
      if (link.decays[mode] > link.fine_reach) continue;
      const double arriving = wave(link, 0, mode) * std::exp(-link.decays[mode] * link.gap / 2);
      effect += is_axisymmetric(layout_.section_of(link.ends[0])->modes[mode]) ? arriving : square(arriving);
    }
    if (effect <= allowed()) return;
    result.limit = fmt::format(
        "higher modes reach the load of the end {}, which is exact only for the plane wave; open it into a 'space'",
        in_quotes(layout_.domain.ends[link.loaded].name));
  }

  const Layout& layout_;
  std::vector<std::vector<Eigen::VectorXd>> waves_;  ///< At each point that is judged.
};

}  // namespace

Joints first_joints(const domain::Domain& domain) {
  Joints joints;
  for (const domain::System::Part& part : domain.system->parts) joints.emplace_back(part.ends(), scattering::Joint{1});
  for (int end = 0; const auto [part, own] : domain.system->ends) {
    if (!domain.ends[end++].load) joints[part][own] = {};
  }
  return joints;
}

std::vector<Link> without_idle_modes(const Layout& layout, const std::vector<Link>& links,
                                     const std::vector<domain::Probe>& probes) {
  const auto overlaps = [&](const Link& link) {
    return link.gap < 0 && !link.is_load() && layout.section_of(link.ends[0]) && layout.section_of(link.ends[1]);
  };
  std::vector<Link> result = links;
  const auto limit = [&](int i, double reach) {
    result[i].coarse_reach = std::min(links[i].coarse_reach, reach);
    result[i].fine_reach = std::min(links[i].fine_reach, links[i].reach_beyond(reach));
  };
  std::vector<int> chosen;
  for (int i = 0; i < count(links); ++i) {
    if (overlaps(links[i])) limit(chosen.emplace_back(i), links[i].reach_beyond(0));
  }
  if (chosen.empty()) return result;
  // With only the first few modes across, the higher waves are those that the features send, and have little noise.
  const Judge judge(layout, *wire(layout, result, probes, 0, true));
  for (const int i : chosen) limit(i, std::max(result[i].coarse_reach, judge.reach_needed(links[i])));
  return result;
}

Demands demands_of(const Layout& layout, const std::vector<Link>& links, const scattering::Network& fine) {
  Judge judge(layout, fine);
  for (const Link& link : links) judge.judge(link);
  return std::move(judge.result);
}

}  // namespace waveport::planning
