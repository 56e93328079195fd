#pragma once

#include "core/planning/systems/layout.h"

namespace waveport::planning {

/// A join or a load, with the modes that may cross it. A load is a join of an end to its mirror image. Lengths are in
/// the system's unit frame.
struct Link {
  std::array<domain::System::Place, 2> ends;  ///< A load has the same twice.
  int loaded = -1;                            ///< Of a load, its end among the system's.
  double half_length = 0;
  double gap = 0;  ///< Between the two cuts. It is negative where they have passed each other.
  std::array<double, 2> margins{};
  double width = kInfinity;
  /// On each side, how far the nearest probe is from the other side's reference plane, at least.
  std::array<double, 2> probe_distances{kInfinity, kInfinity};
  Eigen::MatrixXd overlap;     ///< Of the modes that both ends have.
  std::vector<double> decays;  ///< Of each of those, at the highest λ. It is 0 for an open one.
  /// A mode crosses if it decays no faster than these. The coarse network leaves out the last few that the fine one
  /// has, so that what is left out shows in the error.
  double fine_reach = 0, coarse_reach = 0;
  double misfit = 0;                    ///< How far the walls of its two sections are apart.
  double radius = 0, outer_radius = 0;  ///< Of a mouth: that of its area, and that of its widest place.

  [[nodiscard]] bool is_load() const { return loaded >= 0; }
  /// The fine reach that belongs to a coarse one.
  [[nodiscard]] double reach_beyond(double coarse) const;
};

/// Throws InvalidInput for unlike sections, and for a load or a measured port that does not suit its end.
[[nodiscard]] std::vector<Link> links_of(const Layout& layout, const std::vector<domain::Probe>& probes);

}  // namespace waveport::planning
