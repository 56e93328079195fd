#pragma once

#include "core/scattering/ends/load.h"
#include "core/scattering/response.h"

namespace waveport::scattering {

/// The responses of several parts, with joins between their ends and loads on them, as one response.
///
/// A port is a channel of a member that a join or a load sends waves back into. On the cuts the ports have incoming
/// traces α and outgoing traces β. The members give β = Sα plus what drives them, and the joins and loads give
///
///     D α = P β,
///
/// with D diagonal. Every other channel keeps its outgoing wave: it is one of the network's, or it decays unseen.
struct Network final : Response {
  struct Member {
    std::shared_ptr<const Response> response;
    double scale = 1;   ///< Its k for each of the network's.
    double energy = 1;  ///< The network's weak form for each of its own.
    /// For each of its channels, the place of its threshold among the `branches`.
    std::vector<int> branches;
    std::vector<int> outer;  ///< For each of its loads, the network's load that it is; or −1.
    std::vector<int> inner;  ///< The channels that are ports, which follow each other from `first_port`.
    int first_port = 0;
    int first_loss = 0;  ///< Where its lossy parts start among the network's.

    /// The network's trace for each of its own, in one of its loads.
    [[nodiscard]] double gain(int load) const {
      return load < count(response->channels) ? std::sqrt(energy * scale) : 1;
    }
  };

  /// One distinct threshold. Nothing depends on the sign of a port's k, so the network has no branch point for it.
  struct Branch {
    double threshold = 0;
    int states = 0;    ///< How many factors k the members' determinants lack, less those that the network's should.
    int follows = -1;  ///< A channel of the network whose k it takes, as a member's state on it needs; or −1.
  };

  struct Port {
    int member = 0, channel = 0, branch = 0;
    double path = 0;    ///< The slowness times the way from its cut to the middle of its join, or to its load.
    double gain = 1;    ///< As of a straight end, among the network's units.
    int opposite = -1;  ///< In a join, a port of the other side that has the same shape of mode.
    int load = -1;      ///< At a load that is not rigid, the network's channel that stands for it.
  };

  /// A share of what leaves by one port, which comes in by another.
  struct Crossing {
    int to, from;
    double share;
  };

  /// A probe between a cut and the middle of a join. It is one of the point loads, which nothing drives.
  struct InnerProbe {
    int member, load;
    Site site;  ///< In its member's frame.
  };

  std::vector<Member> members;
  std::vector<Branch> branches;
  std::vector<Port> ports;
  std::vector<Crossing> crossings;
  std::vector<InnerProbe> inner_probes;
  int lossy_parts = 0;
  bool is_fine = true;

  [[nodiscard]] Structure structure() const override;
  [[nodiscard]] std::unique_ptr<Matching> match(SheetPoint point) const override;
  [[nodiscard]] int terms() const override;
  [[nodiscard]] double flops(int derivatives) const override;
  [[nodiscard]] Eigen::VectorXcd laws_at(Complex root) const override;

  [[nodiscard]] const EndLoad& load_of(int channel) const {
    return dynamic_cast<const EndLoad&>(*channels[channel].termination);
  }
  /// For each member, the flux amplitude that leaves by each channel when all that is open or sounds is driven at a
  /// real λ. It is relative to the strongest in a channel that is driven.
  [[nodiscard]] std::vector<Eigen::VectorXd> typical_waves(double lambda) const;
};

}  // namespace waveport::scattering
