#include "core/planning/systems/links.h"

#include <fmt/format.h>

#include "core/common/errors.h"
#include "core/common/text.h"
#include "core/document/text/document.h"
#include "core/planning/experiments.h"
#include "core/scattering/ends/mouths.h"
#include "core/scattering/network/overlap.h"

namespace waveport::planning {
namespace {

using scattering::Section;

/// A mode is left out of both networks once it falls, from feature to feature, to this share of the tolerance.
constexpr double kNegligibleShare = 1e-3;
/// The coarse network leaves out this share of the reach, and at least so much over the width. That is the widest step
/// between the modes of one symmetry, which a round pipe has.
constexpr double kDoubtedShare = 0.25, kWidestStep = 7.7;
/// A contour goes this share of λ past the top of a search, and a mode that opens there must cross.
constexpr double kTopShare = 0.1;
/// A faceted pipe is taken as round if it has its circle's area to this share.
constexpr double kRoundShare = 0.03;
/// A mouth is used up to this share of the phase at which its formula ends.
constexpr double kMouthShare = 0.99;
/// A point may lie this far past the middle of a join, in the unit frame.
constexpr double kPastMiddle = 1e-9;

std::string frequency_at(const domain::Domain& domain, double lambda) {
  const double k = std::sqrt(std::max(lambda, 0.0)) / domain.size;
  return domain.wave_speed ? fmt::format("{:.5g} Hz", k * *domain.wave_speed / (2 * kPi))
                           : fmt::format("k = {:.5g}", k);
}

class LinkMaker {
 public:
  LinkMaker(const Layout& layout, const std::vector<domain::Probe>& probes) : layout_(layout), probes_(probes) {}

  [[nodiscard]] Link join(const domain::System::Join& given) const {
    Link link{.ends = given.ends, .half_length = given.length / (2 * layout_.domain.size)};
    const Section* first = layout_.section_of(link.ends[0]);
    const Section* second = layout_.section_of(link.ends[1]);
    if (first == nullptr || second == nullptr) {
      link.overlap.setOnes(1, 1);
      for (const domain::System::Place& end : link.ends) require_one_mode(end, given.line);
      return finished(std::move(link), given.line);
    }
    try {
      const double scale = layout_.size_of(link.ends[1].part) / layout_.size_of(link.ends[0].part);
      scattering::Overlap overlap = overlap_of(*first, *second, scale, layout_.domain.dimension, given.turn);
      link.overlap = std::move(overlap.matrix);
      link.misfit = overlap.misfit * first->width * layout_.size_of(link.ends[0].part) / 2;
    } catch (const InvalidInput& difference) {
      domain::fail_at_line(given.line,
                           fmt::format("the ends {} and {} have unlike sections: {}. Draw the step in a part",
                                       name_of(link.ends[0]), name_of(link.ends[1]), difference.what()));
    }
    return finished(std::move(link), given.line);
  }

  [[nodiscard]] Link load(int end) const {
    const domain::Load& given = layout_.domain.ends[end].load.value();
    Link link{.ends = {layout_.system.ends[end], layout_.system.ends[end]}, .loaded = end};
    const Section* section = layout_.section_of(link.ends[0]);
    const int modes = section != nullptr ? count(section->modes) : 1;
    link.overlap.setIdentity(modes, modes);
    if (section != nullptr && given.is_mouth()) measure_mouth(*section, given.line, link);
    return finished(std::move(link), given.line);
  }

 private:
  [[nodiscard]] std::string name_of(const domain::System::Place& end) const {
    return in_quotes(layout_.system.name_of(end));
  }

  [[nodiscard]] const scattering::Channel* channel_of(const domain::System::Place& end, int mode) const {
    const Layout::Member& member = layout_.fine[end.part];
    const int channel = member.channel_of(end.end, mode);
    return channel < 0 ? nullptr : &member.channels[channel];
  }

  void require_one_mode(const domain::System::Place& end, int line) const {
    const scattering::Channel* second = channel_of(end, 2);
    if (second == nullptr || !second->is_open(layout_.request.window.high)) return;
    domain::fail_at_line(line, fmt::format("a port of a Touchstone file has one mode, but the end {} has more from {}",
                                           name_of(end), frequency_at(layout_.domain, second->threshold)));
  }

  void measure_mouth(const Section& section, int line, Link& link) const {
    const double size = layout_.size_of(link.ends[0].part);
    link.radius = size * std::sqrt(section.area / kPi);
    link.outer_radius = size * section.width / 2;
    const scattering::Channel& plane = *channel_of(link.ends[0], 1);
    if (std::abs(square(link.radius / link.outer_radius) - 1) > kRoundShare || plane.threshold != 0) {
      domain::fail_at_line(line,
                           fmt::format("this load is for a round pipe with rigid walls, and the end {} is not one; "
                                       "give it an impedance, or open it into a 'space'",
                                       name_of(link.ends[0])));
    }
    const double highest = square(kMouthShare * scattering::kMostMouthPhase / (slowness_of(plane) * link.outer_radius));
    if (layout_.request.window.low < 0) domain::fail_at_line(line, "an open pipe has no impedance where Re λ < 0");
    if (layout_.request.window.modulus() <= highest) return;
    domain::fail_at_line(line,
                         fmt::format("this load holds only up to {}, where kr is 3.8; above that, open the end {} "
                                     "into a 'space'",
                                     frequency_at(layout_.domain, highest), name_of(link.ends[0])));
  }

  /// A part's field is its own up to the middle of a join. Returns the least distance of a probe from the far side.
  [[nodiscard]] double check_points(const Link& link, const domain::System::Place& end, int line) const {
    const domain::Domain& guide = *layout_.system.parts[end.part].guide;
    const Section& section = *layout_.section_of(end);
    const auto check = [&](const std::string& name, const domain::Point& point) {
      const Eigen::Vector3d offset = in_unit_frame(guide, point) - section.at;
      const double along = offset.dot(section.direction);
      const double aside = (offset - along * section.direction).norm() - section.width / 2;
      const double size = layout_.size_of(end.part);
      if (along * size <= link.half_length + kPastMiddle || aside > kPastMiddle)
        return std::max(2 * link.half_length - along * size, aside * size);
      domain::fail_at_line(
          line, fmt::format("{} lies in the end {}, beyond {}", in_quotes(name), name_of(end),
                            link.is_load() ? "its load" : "the middle of this join; put it in the other part"));
    };
    for (const domain::Source& source : guide.sources) {
      if (source.at && layout_.request.observed) check(source.name, *source.at);
    }
    double nearest = kInfinity;
    for (const domain::Probe& probe : probes_) {
      if (probe.part == end.part) nearest = std::min(nearest, check(probe.name, probe.at));
    }
    return nearest;
  }

  [[nodiscard]] Link finished(Link link, int line) const {
    const double top = layout_.request.window.high + kTopShare * layout_.request.window.modulus();
    link.decays.assign(link.overlap.rows(), kInfinity);
    link.gap = 2 * link.half_length;
    double reach = kInfinity;
    double growth = kInfinity;  // The logarithm of what a mode may gain between the cuts.
    double tolerance = 1;
    for (int side = 0; const domain::System::Place& end : link.ends) {
      link.gap -= channel_of(end, 1)->cut;
      for (int mode = 1; double& decay : link.decays) {
        if (const scattering::Channel* channel = channel_of(end, mode++))
          decay = std::min(decay, slowness_of(*channel) * std::sqrt(std::max(channel->threshold - top, 0.0)));
      }
      if (const Section* section = layout_.section_of(end)) {
        const double size = layout_.size_of(end.part);
        link.margins[side] = size * section->margin;
        reach = std::min(reach, section->reach / size);
        link.width = size * section->width;
        growth = std::min(growth, 2 * section->reach * section->margin);
        tolerance = std::min(tolerance, layout_.models[end.part]->validity.tolerance);
        link.probe_distances[side] = check_points(link, end, line);
      }
      ++side;
    }
    if (link.gap < 0) reach = std::min(reach, growth / -link.gap);
    const double distance =
        std::min(link.gap + link.margins[0] + link.margins[1], std::ranges::min(link.probe_distances));
    const double needed = -std::log(kNegligibleShare * tolerance) / std::max(distance, kTiny);
    link.fine_reach = std::min(reach, needed);
    link.coarse_reach =
        std::clamp(std::min((1 - kDoubtedShare) * reach, reach - kWidestStep / link.width), 0.0, needed);
    return link;
  }

  const Layout& layout_;
  const std::vector<domain::Probe>& probes_;
};

}  // namespace

double Link::reach_beyond(double coarse) const {
  return std::max(coarse / (1 - kDoubtedShare), coarse + kWidestStep / width);
}

std::vector<Link> links_of(const Layout& layout, const std::vector<domain::Probe>& probes) {
  const LinkMaker maker(layout, probes);
  std::vector<Link> links;
  links.reserve(layout.system.joins.size() + layout.domain.ends.size());
  for (const domain::System::Join& join : layout.system.joins) links.push_back(maker.join(join));
  for (int end = 0; end < count(layout.domain.ends); ++end) {
    if (layout.domain.ends[end].load) links.push_back(maker.load(end));
  }
  return links;
}

}  // namespace waveport::planning
