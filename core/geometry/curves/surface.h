#pragma once

#include <functional>
#include <vector>

#include "core/geometry/curves/frame.h"

namespace waveport::geometry {

/// An exact smooth surface, as the signed distance and the normal near it.
struct Offset {
  double distance;
  Eigen::Vector3d normal;
};

using Surface = std::function<Offset(const Eigen::Vector3d&)>;

/// The curved sides of a solid, each continued beyond the solid, in `frame`. A STEP file has none here.
[[nodiscard]] std::vector<Surface> curved_surfaces(const domain::Shape& solid, const Frame& frame);

[[nodiscard]] Surface plane_through(const Eigen::Vector3d& point, const Eigen::Vector3d& normal);

/// The nearest point that lies on all of them, by the Gauss–Newton method.
[[nodiscard]] Eigen::Vector3d project(Eigen::Vector3d point, const std::vector<Surface>& surfaces);

}  // namespace waveport::geometry
