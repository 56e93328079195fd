#include "core/geometry/surface.h"

#include <Eigen/Geometry>

#include "core/geometry/outline.h"

namespace waveport::geometry {
namespace {

using Vector = Eigen::Vector3d;

Surface cone_surface(const domain::Cone& cone, const Frame& frame) {
  const Vector from = frame.inward(cone.from);
  const Vector span = frame.inward(cone.to) - from;
  const double radius = cone.radii[0] / frame.size;
  const double slope = (cone.radii[1] / frame.size - radius) / span.norm();
  return [=, axis = Vector(span.normalized()), scale = 1 / std::hypot(1.0, slope)](const Vector& point) {
    const double along = (point - from).dot(axis);
    const Vector out = point - from - along * axis;
    return Offset{scale * (out.norm() - radius - slope * along), scale * (out.normalized() - slope * axis)};
  };
}

std::vector<Surface> prism_surfaces(const domain::Prism& prism, const Frame& frame) {
  const Vector from = frame.inward(prism.from);
  const Vector up(prism.up.data());
  const Vector across = up.cross(frame.inward(prism.to) - from).normalized();
  std::vector<Surface> surfaces;
  for (const Arc& arc : outline_of(domain::as_shape(prism.section), {.size = frame.size}).arcs) {
    if (arc.is_straight()) continue;
    surfaces.emplace_back([=](const Vector& point) {
      const Arc::Nearest near = arc.nearest({(point - from).dot(across), (point - from).dot(up)});
      const Vector2 normal = left_of(arc.tangent(near.t));
      return Offset{near.side, normal.x() * across + normal.y() * up};
    });
  }
  return surfaces;
}

}  // namespace

std::vector<Surface> curved_surfaces(const domain::Shape& solid, const Frame& frame) {
  if (const auto* cone = std::get_if<domain::Cone>(&solid)) return {cone_surface(*cone, frame)};
  if (const auto* prism = std::get_if<domain::Prism>(&solid)) return prism_surfaces(*prism, frame);
  const auto& ball = std::get<domain::Ball>(solid);
  return {[center = frame.inward(ball.center), radius = ball.radius / frame.size](const Vector& point) {
    return Offset{(point - center).norm() - radius, (point - center).normalized()};
  }};
}

Surface plane_through(const Vector& point, const Vector& normal) {
  return [point, unit = Vector(normal.normalized())](const Vector& other) {
    return Offset{(other - point).dot(unit), unit};
  };
}

Vector project(Vector point, const std::vector<Surface>& surfaces) {
  for (int iteration = 0; iteration < 12; ++iteration) {
    Vector step = Vector::Zero();
    std::vector<Vector> normals;  // Orthonormal. A surface tangent to an earlier one adds nothing.
    for (const Surface& surface : surfaces) {
      const Offset offset = surface(point);
      Vector fresh = offset.normal;
      for (const Vector& earlier : normals) fresh -= earlier.dot(fresh) * earlier;
      if (fresh.norm() < 0.1) continue;
      step -= (offset.distance + offset.normal.dot(step)) / fresh.squaredNorm() * fresh;
      normals.emplace_back(fresh.normalized());
    }
    point += step;
    if (step.norm() < 1e-13 || surfaces.size() == 1) break;
  }
  return point;
}

}  // namespace waveport::geometry
