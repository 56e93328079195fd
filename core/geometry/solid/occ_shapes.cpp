#include "core/geometry/solid/occ_shapes.h"

#include <gmsh.h>

#include <algorithm>

#include "core/common/numbers.h"
#include "core/geometry/cad/survey.h"
#include "core/geometry/curves/outline.h"

namespace waveport::mesh {
namespace {

namespace occ = gmsh::model::occ;
using geometry::Vector2;

/// A curve becomes a spline through this many points. It only places the mesh's vertices: cells bend to the curve
/// itself.
constexpr int kSplinePoints = 300;
/// An arc is a circle's if it is this near one, and clearly less than half of it if its two chords have this cosine.
constexpr double kOnCircle = 1e-12, kLeastCosine = 1e-3;

int add_point(const Vector2& point) { return occ::addPoint(point.x(), point.y(), 0); }

/// The centre of an arc that is less than half of a circle. Such an arc must stay one, to be flush with cylinders.
std::optional<Vector2> circle_center(const geometry::Arc& arc) {
  const Vector2 start = arc.at(arc.from());
  const Vector2 a = arc.at(arc.middle()) - start;
  const Vector2 b = arc.at(arc.to()) - start;
  Vector2 center = start + geometry::left_of(a.squaredNorm() * b - b.squaredNorm() * a) / (-2 * geometry::cross(a, b));
  const auto is_on = [&](const Vector2& point) {
    return std::abs((point - center).norm() - (start - center).norm()) < kOnCircle;
  };
  if (a.dot(b - a) < kLeastCosine * a.squaredNorm() || !std::ranges::all_of(arc.polyline(), is_on)) return std::nullopt;
  return center;
}

int add_curve(const geometry::Arc& arc, int from, int to) {
  if (arc.is_straight()) return occ::addLine(from, to);
  if (const std::optional<Vector2> center = circle_center(arc)) return occ::addCircleArc(from, add_point(*center), to);
  std::vector<int> points{from};
  for (int i = 1; i < kSplinePoints; ++i)
    points.push_back(add_point(arc.at(std::lerp(arc.from(), arc.to(), static_cast<double>(i) / kSplinePoints))));
  points.push_back(to);
  return occ::addSpline(points);
}

/// In the x-y plane.
int add_face(const domain::Shape& shape, double size) {
  if (const auto* ellipse = std::get_if<domain::Ellipse>(&shape)) {
    const auto [small, large] = std::minmax(ellipse->radii[0], ellipse->radii[1]);
    const int face = occ::addDisk(0, 0, 0, large / size, small / size);
    const double angle = ellipse->angle + (ellipse->radii[0] < ellipse->radii[1] ? kPi / 2 : 0);
    place({{2, face}}, Eigen::AngleAxisd(angle, Vector::UnitZ()).matrix(), Vector(ellipse->center.data()) / size);
    return face;
  }
  const std::vector<geometry::Arc> arcs = geometry::section_outline(shape, size).arcs;
  const int first = add_point(arcs[0].polyline()[0]);
  std::vector<int> curves;
  for (int from = first; const geometry::Arc& arc : arcs) {
    const int to = &arc == &arcs.back() ? first : add_point(arc.polyline().back());
    curves.push_back(add_curve(arc, std::exchange(from, to), to));
  }
  return occ::addPlaneSurface({occ::addCurveLoop(curves)});
}

Entities all_of(const std::vector<domain::Shape>& shapes, const std::function<Entities(const domain::Shape&)>& add) {
  Entities all;
  for (const domain::Shape& shape : shapes) all.append_range(add(shape));
  return all;
}

Entities add_section(const domain::Shape& shape, double size, double swell) {
  if (const auto* compound = std::get_if<domain::Compound>(&shape)) {
    const Entities parts =
        united(all_of(compound->parts, [&](const auto& part) { return add_section(part, size, swell); }));
    return subtracted(parts,
                      all_of(compound->less, [&](const auto& hole) { return add_section(hole, size, 1 / swell); }));
  }
  Entities face{{2, add_face(shape, size / swell)}};
  if (swell != 1) place(face, Eigen::Matrix3d::Identity(), (1 / swell - 1) * center_of(2, face[0].second));
  return face;
}

void place_in(const Entities& faces, const domain::Placement& plane, const geometry::Frame& frame) {
  const Vector across(plane.across.data());
  const Vector up(plane.up.data());
  Eigen::Matrix3d axes;
  axes << across, up, across.cross(up);
  place(faces, axes, frame.inward(plane.at));
}

struct Adder {
  const geometry::Frame& frame;

  Entities operator()(const domain::Prism& prism) const { return add_prism(prism, frame); }

  Entities operator()(const domain::Ball& ball) const {
    const Vector center = frame.inward(ball.center);
    return {{3, occ::addSphere(center.x(), center.y(), center.z(), ball.radius / frame.size)}};
  }

  Entities operator()(const domain::Cone& cone) const {
    const Vector from = frame.inward(cone.from);
    const Vector span = frame.inward(cone.to) - from;
    return {{3, occ::addCone(from.x(), from.y(), from.z(), span.x(), span.y(), span.z(), cone.radii[0] / frame.size,
                             cone.radii[1] / frame.size)}};
  }

  Entities operator()(const domain::Revolution& turned) const {
    Entities faces = add_section(*turned.section, frame.size, 1);
    const std::vector<domain::Point> outline = outline_points(*turned.section);
    if (turned.angle == 2 * kPi &&
        std::ranges::any_of(outline, [](const domain::Point& point) { return point[1] < 0; }))
      faces = intersected(faces, {{2, occ::addRectangle(outline[0][0] / frame.size - 3, 0, 0, 6, 3)}});
    place_in(faces, turned.plane, frame);
    const Vector center = frame.inward(turned.center);
    Entities made;
    occ::revolve(faces, center.x(), center.y(), center.z(), turned.axis[0], turned.axis[1], turned.axis[2],
                 turned.angle, made);
    std::erase_if(made, [](const auto& entity) { return entity.first != 3; });
    return made;
  }

  Entities operator()(const domain::Tube& tube) const {
    const domain::Point axis = domain::unit(domain::difference(tube.to, tube.from));
    const Entities circle{{1, occ::addCircle(0, 0, 0, tube.radius / frame.size)}};
    place_in(circle, domain::section_plane(tube.from, axis, domain::default_up(axis)), frame);
    return extruded(circle, frame.inward(tube.to) - frame.inward(tube.from));
  }

  Entities operator()(const domain::Sheet& sheet) const {
    Entities faces = add_section(*sheet.section, frame.size, 1);
    place_in(faces, sheet.plane, frame);
    return faces;
  }

  Entities operator()(const domain::Cad& cad) const {
    Entities solids;
    // Gmsh's own scaling would turn every surface into a spline.
    cad::lend_copy(cad, 1 / frame.size, [&](const void* copy) { occ::importShapesNativePointer(copy, solids); });
    Eigen::Matrix3d axes;
    for (int i = 0; i < 3; ++i) axes.col(i) = Vector(cad.motion.axes[i].data());
    place(solids, axes, frame.inward(cad.motion.origin));
    return solids;
  }

  Entities operator()(const domain::Compound& compound) const {
    const auto add = [&](const domain::Shape& shape) { return add_solid(shape, frame); };
    Entities parts = all_of(compound.parts, add);
    if (compound.less.empty()) return parts;
    if (!is_thin(compound.parts[0])) parts = united(parts);
    return subtracted(parts, all_of(compound.less, add));
  }

  Entities operator()(const auto& /*plane_shape*/) const { throw std::logic_error("a plane shape is no solid"); }
};

}  // namespace

Entities add_solid(const domain::Shape& shape, const geometry::Frame& frame) { return std::visit(Adder{frame}, shape); }

Entities add_prism(const domain::Prism& prism, const geometry::Frame& frame, double swell) {
  const Entities faces = add_section(*prism.section, frame.size, swell);
  place_in(faces, domain::section_plane(prism.from, domain::unit(domain::difference(prism.to, prism.from)), prism.up),
           frame);
  return extruded(faces, frame.inward(prism.to) - frame.inward(prism.from));
}

Entities add_body(const domain::Domain& domain) {
  Entities parts;
  for (const domain::Extent& part : domain.body)
    parts.append_range(add_solid(*part.shape, geometry::Frame::of(domain)));
  return united(parts);
}

}  // namespace waveport::mesh
