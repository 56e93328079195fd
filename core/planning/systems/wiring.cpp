#include "core/planning/systems/wiring.h"

#include <set>

#include "core/planning/experiments.h"
#include "core/scattering/observation/drive.h"

namespace waveport::planning {
namespace {

using scattering::Channel;
using scattering::Network;
using scattering::Site;

/// A smaller share of one mode in another is rounding.
constexpr double kLeastOverlap = 1e-12;
/// A mouth turns up to about this share of a closed mode into the plane wave, and as much the other way. That is not
/// computed, so the coarse network has it in one direction, twice.
constexpr double kMouthConversion = 0.7;

class Wiring {
 public:
  Wiring(const Layout& layout, const std::vector<Link>& links, bool is_fine)
      : layout_(layout), links_(links), members_(is_fine ? layout.fine : layout.coarse) {
    network->is_fine = is_fine;
    for (const double threshold : layout.thresholds) network->branches.push_back({threshold});
    for (int part = 0; const Layout::Member& member : members_) {
      const domain::System::Part& own = layout.system.parts[part];
      const double energy = own.guide ? own.stiffness * std::pow(layout.size_of(part), layout.domain.dimension - 2) : 1;
      network->members.push_back({.response = member.response,
                                  .scale = layout.scale_of(part++),
                                  .energy = energy,
                                  .branches = member.branches,
                                  .outer = std::vector(member.response->loads(), -1),
                                  .first_loss = network->lossy_parts});
      network->lossy_parts += own.guide ? count(own.guide->parts) : 1;
      for (const int channel : member.response->channels_of_states())
        ++network->branches[member.branches[channel]].states;
    }
  }

  const std::shared_ptr<Network> network = std::make_shared<Network>();

  void add_ends(double named) {
    std::set<int> numbered;
    for (int end = 0; const auto [part, own] : layout_.system.ends) {
      const Layout::Member& member = layout_.fine[part];
      for (int j = 0; j < count(member.channels) && !layout_.domain.ends[end].load; ++j) {
        if (member.channels[j].end != own) continue;
        if (member.channels[j].threshold <= named) numbered.insert(member.branches[j]);
        if (network->branches[member.branches[j]].states > 0) followed_.insert(member.branches[j]);
      }
      ++end;
    }
    for (int end = 0; end < count(layout_.system.ends); ++end) {
      const auto link = std::ranges::find(links_, end, &Link::loaded);
      link == links_.end() ? add_free_end(end, numbered) : add_load(*link);
    }
  }

  void add_join(const Link& link) {
    std::array<std::vector<int>, 2> ports;
    for (int side = 0; side < 2; ++side) {
      for (int mode = 0; mode < count(link.decays); ++mode) {
        const auto has_partner = [&](int other) {
          return std::abs(side == 0 ? link.overlap(mode, other) : link.overlap(other, mode)) > kLeastOverlap &&
                 crosses(link, 1 - side, other);
        };
        const bool is_port =
            crosses(link, side, mode) && std::ranges::any_of(std::views::iota(0, count(link.decays)), has_partner);
        ports[side].push_back(is_port ? add_port(link, side, mode) : -1);
      }
    }
    for (int row = 0; const int first : ports[0]) {
      for (int column = 0; const int second : ports[1]) {
        const double share = link.overlap(row, column++);
        if (first < 0 || second < 0 || std::abs(share) <= kLeastOverlap) continue;
        network->crossings.insert(network->crossings.end(), {{first, second, share}, {second, first, share}});
        network->ports[first].opposite = second;
        network->ports[second].opposite = first;
      }
      ++row;
    }
  }

  /// Puts each member's ports together, and takes out the constant, if the whole has it as a state.
  void finish() {
    std::vector<int> places(network->ports.size());
    std::vector<Network::Port> sorted;
    for (int part = 0; Network::Member& member : network->members) {
      member.first_port = count(sorted);
      for (int i = 0; i < count(places); ++i) {
        if (network->ports[i].member != part) continue;
        places[i] = count(sorted);
        member.inner.push_back(sorted.emplace_back(network->ports[i]).channel);
      }
      ++part;
    }
    for (Network::Port& port : sorted) port.opposite = port.opposite < 0 ? -1 : places[port.opposite];
    for (Network::Crossing& crossing : network->crossings)
      crossing = {places[crossing.to], places[crossing.from], crossing.share};
    network->ports = std::move(sorted);
    for (Network::Branch& branch : network->branches) {
      if (branch.threshold == 0 && branch.follows >= 0 && branch.states == count(members_) &&
          network->structure().is_linear)
        --branch.states;
    }
  }

  void add_sites(const std::vector<domain::Probe>& probes) {
    for (int part = 0; part < count(members_); ++part) {
      for (const Site& source : members_[part].response->sources) network->sources.push_back(site_of(part, source));
    }
    for (const domain::Probe& probe : probes) {
      const scattering::Response& data = *members_[probe.part].response;
      const Eigen::Vector3d place = in_unit_frame(*layout_.system.parts[probe.part].guide, probe.at);
      const auto listed = std::ranges::find(data.probes, place, &Site::place);
      const std::optional<Site> site = listed != data.probes.end() ? *listed : site_in_space(data.channels, place);
      if (!site) continue;  // Reading it then says why.
      network->probes.push_back(site_of(probe.part, *site));
      network->probes.back().place = in_unit_frame(layout_.domain, place_of(layout_.domain, probe));
    }
  }

 private:
  /// The first mode always crosses, and so does one whose k may be flipped with a free end's.
  [[nodiscard]] bool crosses(const Link& link, int side, int mode, std::optional<double> reach = {}) const {
    const Layout::Member& member = members_[link.ends[side].part];
    const int channel = solved_channel(layout_, member, link.ends[side], mode);
    return channel >= 0 &&
           (mode == 0 || followed_.contains(member.branches[channel]) ||
            link.decays[mode] <= reach.value_or(network->is_fine ? link.fine_reach : link.coarse_reach));
  }

  int add_port(const Link& link, int side, int mode) {
    const int part = link.ends[side].part;
    const int j = members_[part].channel_of(link.ends[side].end, mode + 1);
    const Channel& channel = members_[part].channels[j];
    network->ports.push_back({part, j, members_[part].branches[j],
                              slowness_of(channel) * (link.half_length - channel.cut), channel.termination->gain()});
    return count(network->ports) - 1;
  }

  void add_free_end(int end, const std::set<int>& numbered) {
    const auto [part, own] = layout_.system.ends[end];
    for (int j = 0; j < count(members_[part].channels); ++j) {
      if (members_[part].channels[j].end != own) continue;
      const int branch = members_[part].branches[j];
      network->members[part].outer[j] = count(network->channels);
      if (followed_.contains(branch)) network->branches[branch].follows = count(network->channels);
      Channel& channel = network->channels.emplace_back(members_[part].channels[j]);
      channel.end = end;
      channel.index =
          numbered.contains(branch) ? 1 + static_cast<int>(std::distance(numbered.begin(), numbered.find(branch))) : 0;
    }
  }

  [[nodiscard]] std::shared_ptr<const scattering::EndLoad> termination_of(const Link& link,
                                                                          const domain::Load& load) const {
    if (!load.is_mouth()) return std::make_shared<scattering::EndLoad>(load.impedance, layout_.domain.size);
    const Layout::Member& member = members_[link.ends[0].part];
    const double slowness = slowness_of(member.channels[member.channel_of(link.ends[0].end, 1)]);
    return std::make_shared<scattering::EndLoad>(
        scattering::EndLoad::Mouth{load.kind == domain::Load::Kind::kFlanged,
                                   slowness * (network->is_fine ? link.radius : link.outer_radius), network->is_fine});
  }

  void add_load(const Link& link) {
    const domain::Load& load = layout_.domain.ends[link.loaded].load.value();
    const bool is_rigid = load.kind == domain::Load::Kind::kRigid;
    const bool is_doubted = load.is_mouth() && !network->is_fine;
    // A closed mode passes an impedance as if the end went on.
    const std::optional<double> reach = is_rigid ? std::nullopt : std::optional(is_doubted ? link.fine_reach : 0);
    const auto termination = is_rigid ? nullptr : termination_of(link, load);
    const int first = count(network->ports);
    for (int mode = 0; mode < count(link.decays); ++mode) {
      if (!crosses(link, 0, mode, reach)) continue;
      const int port = add_port(link, 0, mode);
      if (is_rigid) continue;
      network->ports[port].load = count(network->channels);
      network->channels.push_back({.end = link.loaded,
                                   .mode = mode + 1,
                                   .threshold = layout_.thresholds[network->ports[port].branch],
                                   .termination = termination});
      if (is_doubted && mode > 0 && is_axisymmetric(layout_.section_of(link.ends[0])->modes[mode]))
        network->crossings.push_back({first, port, 2 * kMouthConversion});
    }
  }

  Site site_of(int part, const Site& own) {
    const double size = layout_.size_of(part);
    const int dimension = layout_.domain.dimension;
    Site site{.place = layout_.placed(part, own.place), .area = own.area * std::pow(size, dimension - 1)};
    const int channels = count(network->channels);
    if (own.load >= 0) {
      int& outer = network->members[part].outer[count(members_[part].channels) + own.load];
      if (outer < 0) outer = channels + network->point_loads++;
      site.load = outer - channels;
      return site;
    }
    const auto end =
        std::ranges::find(layout_.system.ends, domain::System::Place{part, own.end}) - layout_.system.ends.begin();
    if (end < count(layout_.system.ends) && !layout_.domain.ends[end].load) {
      site.end = static_cast<int>(end);
      site.distance = size * own.distance;
      site.modes = own.modes * std::pow(size, (1 - dimension) / 2.0);
      return site;
    }
    site.load = network->point_loads++;
    network->inner_probes.push_back({part, channels + site.load, own});
    return site;
  }

  const Layout& layout_;
  const std::vector<Link>& links_;
  const std::vector<Layout::Member>& members_;
  std::set<int> followed_;  ///< The branches that have a member's state, and a channel of a free end.
};

}  // namespace

int solved_channel(const Layout& layout, const Layout::Member& member, const domain::System::Place& end, int mode) {
  const scattering::Section* section = layout.section_of(end);
  return section == nullptr || section->modes[mode].is_solved ? member.channel_of(end.end, mode + 1) : -1;
}

bool is_axisymmetric(const scattering::Section::Mode& mode) {
  return 2 * std::abs(mode.harmonics[0]) > mode.harmonics.norm();
}

std::shared_ptr<Network> wire(const Layout& layout, const std::vector<Link>& links,
                              const std::vector<domain::Probe>& probes, double named, bool is_fine) {
  Wiring wiring(layout, links, is_fine);
  wiring.add_ends(named);
  for (const Link& link : links) {
    if (!link.is_load()) wiring.add_join(link);
  }
  wiring.finish();
  if (layout.request.observed) wiring.add_sites(probes);
  return wiring.network;
}

}  // namespace waveport::planning
