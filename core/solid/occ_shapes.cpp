#include "core/solid/occ_shapes.h"

#include <gmsh.h>
#include <algorithm>

#include "core/common/numbers.h"
#include "core/geometry/outline.h"

namespace waveport::mesh {
namespace {

namespace occ = gmsh::model::occ;

/// In the x-y plane. A curve becomes a spline, which only places the mesh's vertices: cells bend to the curve itself.
int add_section(const domain::Section& section, double size) {
  if (const auto* ellipse = std::get_if<domain::Ellipse>(&section)) {
    const auto [small, large] = std::minmax(ellipse->radii[0], ellipse->radii[1]);
    const int face = occ::addDisk(0, 0, 0, large / size, small / size);
    const double angle = ellipse->angle + (ellipse->radii[0] < ellipse->radii[1] ? kPi / 2 : 0);
    rotate({{2, face}}, Eigen::Quaterniond(Eigen::AngleAxisd(angle, Vector::UnitZ())));
    occ::translate({{2, face}}, ellipse->center[0] / size, ellipse->center[1] / size, 0);
    return face;
  }
  const std::vector<geometry::Arc> arcs = geometry::outline_of(domain::as_shape(section), {.size = size}).arcs;
  const auto add_point = [](const geometry::Vector2& point) { return occ::addPoint(point.x(), point.y(), 0); };
  const int first = add_point(arcs[0].polyline()[0]);
  std::vector<int> curves;
  std::vector<int> points{first};
  for (const geometry::Arc& arc : arcs) {
    points = {points.back()};
    for (int i = 1; i < 300 && !arc.is_straight(); ++i)
      points.push_back(add_point(arc.at(std::lerp(arc.from(), arc.to(), i / 300.0))));
    points.push_back(&arc == &arcs.back() ? first : add_point(arc.polyline().back()));
    curves.push_back(arc.is_straight() ? occ::addLine(points[0], points[1]) : occ::addSpline(points));
  }
  return occ::addPlaneSurface({occ::addCurveLoop(curves)});
}

}  // namespace

void rotate(const Entities& entities, const Eigen::Quaterniond& rotation) {
  const Eigen::AngleAxisd turn(rotation);
  if (turn.angle() > 1e-14)
    occ::rotate(entities, 0, 0, 0, turn.axis().x(), turn.axis().y(), turn.axis().z(), turn.angle());
}

Vector center_of(int dimension, int tag) {
  Vector center;
  occ::getCenterOfMass(dimension, tag, center.x(), center.y(), center.z());
  return center;
}

int add_prism(const domain::Prism& prism, const geometry::Frame& frame, double swell, Vector* lid) {
  const Vector from = frame.inward(prism.from);
  const Vector span = frame.inward(prism.to) - from;
  const Entities face{{2, add_section(prism.section, frame.size / swell)}};
  const Vector centroid = center_of(2, face[0].second);
  if (swell != 1) occ::translate(face, (1 / swell - 1) * centroid.x(), (1 / swell - 1) * centroid.y(), 0);
  Eigen::Matrix3d axes;
  axes << Vector(prism.up.data()).cross(span.normalized()), Vector(prism.up.data()), span.normalized();
  rotate(face, Eigen::Quaterniond(axes));
  occ::translate(face, from.x(), from.y(), from.z());
  if (lid != nullptr) *lid = from + span + axes * centroid;
  Entities made;
  occ::extrude(face, span.x(), span.y(), span.z(), made);
  return std::ranges::find(made, 3, &std::pair<int, int>::first)->second;
}

int add_solid(const domain::Shape& shape, const geometry::Frame& frame) {
  if (const auto* prism = std::get_if<domain::Prism>(&shape)) return add_prism(*prism, frame);
  if (const auto* ball = std::get_if<domain::Ball>(&shape)) {
    const Vector center = frame.inward(ball->center);
    return occ::addSphere(center.x(), center.y(), center.z(), ball->radius / frame.size);
  }
  const auto& cone = std::get<domain::Cone>(shape);
  const Vector from = frame.inward(cone.from);
  const Vector span = frame.inward(cone.to) - from;
  return occ::addCone(from.x(), from.y(), from.z(), span.x(), span.y(), span.z(), cone.radii[0] / frame.size,
                      cone.radii[1] / frame.size);
}

std::vector<int> faces_of(int volume) {
  Entities boundary;
  gmsh::model::getBoundary({{3, volume}}, boundary, false, false);
  std::vector<int> faces;
  for (const auto& [dimension, tag] : boundary) faces.push_back(std::abs(tag));
  return faces;
}

}  // namespace waveport::mesh
