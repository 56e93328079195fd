#pragma once

#include "core/planning/systems/wiring.h"

namespace waveport::planning {

/// For each part, a joint for each of its ends.
using Joints = std::vector<std::vector<scattering::Joint>>;

/// What every system asks first. It depends on no length, so a part's models serve any system that joins those ends.
[[nodiscard]] Joints first_joints(const domain::Domain& domain);

/// Where two cuts have passed each other, a closed mode grows on its way from one to the other, and so does its error.
/// There only those modes cross that the features on both sides send out.
[[nodiscard]] std::vector<Link> without_idle_modes(const Layout& layout, const std::vector<Link>& links,
                                                   const std::vector<domain::Probe>& probes);

/// What the closed modes at the links need, as the waves in the fine network show.
struct Demands {
  Joints joints;  ///< A level or a count of 0 asks for nothing new.
  /// What the modes that symmetry left out of a part may change in S. Neither network has them.
  double unsolved = 0;
  /// Why a finer model would not reduce the error, if so.
  std::string limit;
};

[[nodiscard]] Demands demands_of(const Layout& layout, const std::vector<Link>& links, const scattering::Network& fine);

}  // namespace waveport::planning
