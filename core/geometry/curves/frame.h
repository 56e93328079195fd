#pragma once

#include <Eigen/Core>

#include "core/document/domain.h"

namespace waveport::geometry {

/// The coordinates that all solving is done in: the domain centred, and scaled to unit size.
struct Frame {
  Eigen::Vector3d center = Eigen::Vector3d::Zero();
  double size = 1;

  [[nodiscard]] static Frame of(const domain::Domain& domain) {
    return {Eigen::Vector3d(domain.center.data()), domain.size};
  }
  [[nodiscard]] Eigen::Vector3d inward(const domain::Point& point) const {
    return (Eigen::Vector3d(point.data()) - center) / size;
  }
  [[nodiscard]] domain::Point outward(const Eigen::Vector3d& point) const {
    const Eigen::Vector3d moved = center + size * point;
    return {moved.x(), moved.y(), moved.z()};
  }
  [[nodiscard]] domain::Wall inward(domain::Wall wall) const {
    wall.robin *= size;
    return wall;
  }
};

}  // namespace waveport::geometry
