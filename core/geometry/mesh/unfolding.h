#pragma once

#include <Eigen/Geometry>
#include <vector>

namespace waveport::mesh {

/// How the mesh of a part of a guide gives the whole guide, in the unit frame.
struct Unfolding {
  std::vector<Eigen::Isometry3d> images{Eigen::Isometry3d::Identity()};
  /// Whether they are the steps of a half-plane round its axis, with the guide between them. Otherwise each is a copy.
  bool is_turned = false;
  /// For each image, the end that it makes of each end. Empty if every end stays itself.
  std::vector<std::vector<int>> ends;

  [[nodiscard]] int end_in(int image, int end) const { return ends.empty() ? end : ends[image][end]; }
};

}  // namespace waveport::mesh
