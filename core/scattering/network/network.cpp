#include "core/scattering/network/network.h"

#include "core/scattering/network/joined_system.h"

namespace waveport::scattering {
namespace {

/// A matching takes about as long as this many points of the vector kernels.
constexpr double kMatchingCost = 8;

}  // namespace

Structure Network::structure() const {
  Structure whole;
  for (const Member& member : members) {
    const Structure own = member.response->structure();
    whole = {whole.is_linear && own.is_linear, whole.is_self_adjoint && own.is_self_adjoint,
             whole.is_reciprocal && own.is_reciprocal, whole.is_dispersive || own.is_dispersive};
  }
  if (std::ranges::none_of(ports, [](const Port& port) { return port.load >= 0; })) return whole;
  return {.is_linear = false, .is_self_adjoint = false, .is_reciprocal = whole.is_reciprocal, .is_dispersive = true};
}

std::unique_ptr<Matching> Network::match(SheetPoint point) const {
  return std::make_unique<JoinedSystem>(*this, std::move(point));
}

/// A join adds an eigenvalue for each half wave of each mode along it.
int Network::terms() const {
  double total = 0;
  for (const Member& member : members) total += member.response->terms();
  for (const Port& port : ports)
    total += std::abs(port.path) * std::sqrt(std::max(band - branches[port.branch].threshold, 0.0));
  return static_cast<int>(total);
}

double Network::flops(int derivatives) const {
  double total = square(count(ports)) * count(ports);
  for (const Member& member : members) total += member.response->flops(derivatives);
  return kMatchingCost * total;
}

Eigen::VectorXcd Network::laws_at(Complex root) const {
  std::vector<Complex> values;
  for (const Member& member : members) values.append_range(member.response->laws_at(member.scale * root));
  for (int j = 0; j < count(channels); ++j) {
    const Channel& channel = channels[j];
    if (!channel.termination->is_load() || channel.mode > 1) continue;
    values.push_back(
        load_of(j).impedance(channel, channel.threshold == 0 ? root : std::sqrt(root * root - channel.threshold)));
  }
  return Eigen::Map<Eigen::VectorXcd>(values.data(), count(values));
}

std::vector<Eigen::VectorXd> Network::typical_waves(double lambda) const {
  const JoinedSystem system(*this, point_on({}, channels, lambda));
  std::vector<Eigen::VectorXd> result;
  result.reserve(members.size());
  for (const Member& member : members) result.emplace_back(Eigen::VectorXd::Zero(count(member.branches)));
  for (const bool of_sources : {false, true}) {
    const auto is_driven = [&](const Channel& channel, double scale) {
      return channel.is_guided() && (channel.mode == 1 || channel.is_open(lambda * square(scale)));
    };
    const std::vector<Eigen::VectorXcd> waves = system.outgoing_waves([&](const Member& member, int load) {
      const std::vector<Channel>& own = member.response->channels;
      if (load < count(own)) return !of_sources && is_driven(own[load], member.scale);
      return of_sources && std::ranges::contains(member.response->sources, load - count(own), &Site::load);
    });
    double strongest = 0;
    for (int p = 0; p < count(members); ++p) {
      for (int j = 0; j < count(waves[p]); ++j) {
        if (is_driven(members[p].response->channels[j], members[p].scale))
          strongest = std::max(strongest, std::abs(waves[p][j]));
      }
    }
    for (int p = 0; p < count(members) && strongest > 0; ++p)
      result[p] = result[p].cwiseMax(waves[p].cwiseAbs() / strongest);
  }
  return result;
}

}  // namespace waveport::scattering
