#include "core/geometry/curves/surface.h"

#include <Eigen/Geometry>

#include "core/geometry/curves/outline.h"

namespace waveport::geometry {
namespace {

using Vector = Eigen::Vector3d;

/// A projection converges quadratically, so it ends at a step of rounding well within so many.
constexpr int kMostSteps = 12;
constexpr double kLeastStep = 1e-13;
/// Surfaces that meet at a smaller sine than this are taken as tangent. Their crossing would move too far for its
/// error.
constexpr double kLeastSine = 0.1;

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

std::vector<Arc> arcs_of(const domain::Section& section, double size) {
  std::vector<Arc> arcs;
  for (const domain::Shape* leaf : leaves_of(*section)) arcs.append_range(section_outline(*leaf, size).arcs);
  return arcs;
}

/// The surface that an arc in `plane` makes when it is drawn straight out of it.
Surface extruded(const Arc& arc, const domain::Placement& plane, const Frame& frame) {
  return [arc, from = frame.inward(plane.at), across = Vector(plane.across.data()),
          up = Vector(plane.up.data())](const Vector& point) {
    const Arc::Nearest near = arc.nearest({(point - from).dot(across), (point - from).dot(up)});
    const Vector2 normal = left_of(arc.tangent(near.t));
    return Offset{near.side, normal.x() * across + normal.y() * up};
  };
}

/// A circle has a formula, which is many times as fast.
std::vector<Surface> prism_surfaces(const domain::Prism& prism, const Frame& frame) {
  const domain::Point span = domain::difference(prism.to, prism.from);
  const domain::Placement plane = domain::section_plane(prism.from, domain::unit(span), prism.up);
  std::vector<Surface> surfaces;
  for (const domain::Shape* leaf : leaves_of(*prism.section)) {
    const auto* disk = std::get_if<domain::Ellipse>(leaf);
    if (disk != nullptr && disk->radii[0] == disk->radii[1]) {
      surfaces.push_back(
          cone_surface({plane(disk->center), domain::moved(plane(disk->center), 1, span), disk->radii}, frame));
      continue;
    }
    for (const Arc& arc : section_outline(*leaf, frame.size).arcs) {
      if (!arc.is_straight()) surfaces.push_back(extruded(arc, plane, frame));
    }
  }
  return surfaces;
}

/// A point is turned back into the plane of the section, and the normal there is turned out again.
std::vector<Surface> revolved_surfaces(const domain::Revolution& turned, const Frame& frame) {
  const Vector center = frame.inward(turned.center);
  const Vector axis(turned.axis.data());
  const Vector outward(turned.outward.data());
  std::vector<Surface> surfaces;
  for (const Arc& arc : arcs_of(turned.section, frame.size)) {
    surfaces.emplace_back([=, flat = extruded(arc, turned.plane, frame)](const Vector& point) {
      const Vector foot = center + (point - center).dot(axis) * axis;
      const Offset offset = flat(foot + (point - foot).norm() * outward);
      const Vector normal = offset.normal.dot(axis) * axis + offset.normal.dot(outward) * (point - foot).normalized();
      return Offset{offset.distance, normal};
    });
  }
  return surfaces;
}

}  // namespace

std::vector<Surface> curved_surfaces(const domain::Shape& solid, const Frame& frame) {
  std::vector<Surface> all;
  const auto add = [&](const std::vector<Surface>& more) { all.append_range(more); };
  for (const domain::Shape* leaf : leaves_of(solid)) {
    if (const auto* cone = std::get_if<domain::Cone>(leaf)) add({cone_surface(*cone, frame)});
    if (const auto* tube = std::get_if<domain::Tube>(leaf))
      add({cone_surface({tube->from, tube->to, {tube->radius, tube->radius}}, frame)});
    if (const auto* prism = std::get_if<domain::Prism>(leaf)) add(prism_surfaces(*prism, frame));
    if (const auto* turned = std::get_if<domain::Revolution>(leaf)) add(revolved_surfaces(*turned, frame));
    if (const auto* ball = std::get_if<domain::Ball>(leaf)) {
      all.emplace_back([center = frame.inward(ball->center), radius = ball->radius / frame.size](const Vector& point) {
        return Offset{(point - center).norm() - radius, (point - center).normalized()};
      });
    }
  }
  return all;
}

Surface plane_through(const Vector& point, const Vector& normal) {
  return [point, unit = Vector(normal.normalized())](const Vector& other) {
    return Offset{(other - point).dot(unit), unit};
  };
}

Vector project(Vector point, const std::vector<Surface>& surfaces) {
  for (int iteration = 0; iteration < kMostSteps; ++iteration) {
    Vector step = Vector::Zero();
    std::vector<Vector> normals;  // Orthonormal. A surface tangent to an earlier one adds nothing.
    for (const Surface& surface : surfaces) {
      const Offset offset = surface(point);
      Vector fresh = offset.normal;
      for (const Vector& earlier : normals) fresh -= earlier.dot(fresh) * earlier;
      if (fresh.norm() < kLeastSine) continue;
      step -= (offset.distance + offset.normal.dot(step)) / fresh.squaredNorm() * fresh;
      normals.emplace_back(fresh.normalized());
    }
    point += step;
    if (step.norm() < kLeastStep || surfaces.size() == 1) break;
  }
  return point;
}

}  // namespace waveport::geometry
