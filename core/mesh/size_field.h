#pragma once

#include <algorithm>
#include <vector>

#include "core/mesh/mesh.h"

namespace waveport::mesh {

/// The element size at any point: the least that some source asks for, growing steadily with distance from it.
class SizeField {
 public:
  SizeField(double largest, double growth) : largest_(largest), growth_(growth) {}

  void require(const Vector& point, double size) {
    if (size < at(point)) sources_.emplace_back(point, size);
  }

  void cap(double size) { largest_ = std::min(largest_, size); }

  [[nodiscard]] double at(const Vector& point) const {
    double size = largest_;
    for (const auto& [source, least] : sources_) {
      const double reach = (size - least) / growth_;
      if (reach > 0 && (point - source).squaredNorm() < reach * reach) size = least + growth_ * (point - source).norm();
    }
    return size;
  }

 private:
  double largest_, growth_;
  std::vector<std::pair<Vector, double>> sources_;
};

}  // namespace waveport::mesh
