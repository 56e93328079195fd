#pragma once

#include <Eigen/Core>
#include <vector>

namespace waveport::scattering {

/// What a join must know of a straight end, in the unit frame. Angles θ go round the centroid from the end's p axis
/// towards its q axis. A plane end lies along the p axis.
struct Section {
  struct Mode {
    double eigenvalue = 0;   ///< Of the section alone, whatever fills it.
    bool is_solved = false;  ///< False if symmetry left it out.
    /// ∫ ν J_m(κr) e^{−imθ} / √area for m = 0, 1, …, with κ² = |eigenvalue|. These tell the modes of one eigenvalue
    /// apart, and turn with the section.
    Eigen::VectorXcd harmonics;
  };

  Eigen::Vector3d at = Eigen::Vector3d::Zero(), direction = Eigen::Vector3d::Zero();  ///< The centroid, and outward.
  double width = 0, area = 0;
  double margin = 0;  ///< From the last feature in the end to its cut.
  double reach = 0;   ///< A closed mode may cross a join if it decays no faster than this.
  /// ∫ r^{m+2} e^{−imθ} for m = 1, 2, …, at unit area. They show which turns may bring it onto another section.
  Eigen::VectorXcd moments;
  std::vector<Mode> modes;  ///< Those that may cross, by their numbers.
};

}  // namespace waveport::scattering
