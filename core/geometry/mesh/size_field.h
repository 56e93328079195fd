#pragma once

#include <algorithm>
#include <vector>

#include "core/geometry/mesh/mesh.h"

namespace waveport::mesh {

/// The element size at any point: the least that some source asks for, growing steadily with distance from it.
class SizeField {
 public:
  SizeField(double largest, double growth) : largest_(largest), growth_(growth) {}

  void require(const Vector& point, double size);
  /// Makes sizes grow more slowly, by this share.
  void soften(double share) { growth_ *= share; }

  [[nodiscard]] double at(const Vector& point) const;

 private:
  /// Sources that came one after another. They mostly lie together, so a far run is passed over whole.
  struct Run {
    Vector low, high;
    double least;
    std::vector<std::pair<Vector, double>> sources;
  };

  double largest_, growth_;
  std::vector<Run> runs_;
};

}  // namespace waveport::mesh
