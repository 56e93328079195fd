#include "core/document/shapes/shapes.h"

#include <algorithm>
#include <cmath>
#include <numeric>

#include "core/common/numbers.h"

namespace waveport::domain {
namespace {

/// An outline has so many points on an ellipse, and on a curve. They set a domain's size, and so its identity.
constexpr int kEllipsePoints = 64, kCurvePoints = 256;
/// A direction at 45° to z is taken as below that, whichever way it rounds.
constexpr double kDiagonalSlack = 1e-9;

double distance_to_segment(const Point& point, const Point& from, const Point& to) {
  const Point along = difference(to, from);
  const double share = std::clamp(dot(difference(point, from), along) / dot(along, along), 0.0, 1.0);
  return norm(difference(point, moved(from, share, along)));
}

bool straddles(const Point& a, const Point& b, const Point& c, const Point& d, double margin) {
  const Point along = unit(difference(b, a));
  const double first = cross(along, difference(c, a))[2];
  const double second = cross(along, difference(d, a))[2];
  return std::min(first, second) < -margin && std::max(first, second) > margin;
}

bool boxes_are_apart(const Point& a, const Point& b, const Point& c, const Point& d, double margin) {
  for (int axis = 0; axis < 2; ++axis) {
    if (std::min(a[axis], b[axis]) > std::max(c[axis], d[axis]) + margin) return true;
    if (std::min(c[axis], d[axis]) > std::max(a[axis], b[axis]) + margin) return true;
  }
  return false;
}

std::vector<Point> rim(const Point& at, const Point& direction, double radius) {
  return outline_points(as_section(Ellipse{{}, {radius, radius}, 0}),
                        section_plane(at, direction, default_up(direction)));
}

std::vector<Point> joined(std::vector<Point> first, const std::vector<Point>& second) {
  first.append_range(second);
  return first;
}

struct Outline {
  std::vector<Point> operator()(const Ellipse& ellipse) const {
    const Point first{std::cos(ellipse.angle), std::sin(ellipse.angle), 0};
    std::vector<Point> points;
    for (int i = 0; i < kEllipsePoints; ++i) {
      const Point along = moved(ellipse.center, ellipse.radii[0] * std::cos(2 * kPi * i / kEllipsePoints), first);
      points.push_back(
          moved(along, ellipse.radii[1] * std::sin(2 * kPi * i / kEllipsePoints), {-first[1], first[0], 0}));
    }
    return points;
  }
  std::vector<Point> operator()(const Polygon& polygon) const { return polygon.points; }
  std::vector<Point> operator()(const Curve& curve) const { return sample(curve, kCurvePoints); }
  std::vector<Point> operator()(const Plate& plate) const { return {plate.from, plate.to}; }
  std::vector<Point> operator()(const Ball& ball) const {
    return {moved(ball.center, -ball.radius, {1, 1, 1}), moved(ball.center, ball.radius, {1, 1, 1})};
  }
  std::vector<Point> operator()(const Cone& cone) const {
    const Point axis = unit(difference(cone.to, cone.from));
    return joined(rim(cone.from, axis, cone.radii[0]), rim(cone.to, axis, cone.radii[1]));
  }
  std::vector<Point> operator()(const Prism& prism) const {
    const Point axis = unit(difference(prism.to, prism.from));
    return joined(outline_points(prism.section, section_plane(prism.from, axis, prism.up)),
                  outline_points(prism.section, section_plane(prism.to, axis, prism.up)));
  }
  std::vector<Point> operator()(const Spline& spline) const { return spline.points; }
  std::vector<Point> operator()(const Tracing& tracing) const {
    return std::accumulate(tracing.sides.begin(), tracing.sides.end(), std::vector<Point>{}, joined);
  }
  std::vector<Point> operator()(const Revolution& revolution) const {
    constexpr int kSteps = 32;
    const std::vector<Point> start = outline_points(revolution.section, revolution.plane);
    std::vector<Point> points;
    for (int step = 0; step <= kSteps; ++step) {
      const Motion turn = turn_about(revolution.center, revolution.axis, revolution.angle * step / kSteps);
      for (const Point& point : start) {
        const double radius = dot(difference(point, revolution.center), revolution.outward);
        points.push_back(turn(moved(point, -std::min(radius, 0.0), revolution.outward)));
      }
    }
    return points;
  }
  std::vector<Point> operator()(const Tube& tube) const {
    return (*this)(Cone{tube.from, tube.to, {tube.radius, tube.radius}});
  }
  std::vector<Point> operator()(const Sheet& sheet) const { return outline_points(sheet.section, sheet.plane); }
  std::vector<Point> operator()(const Cad& cad) const {
    std::vector<Point> corners(8);
    for (int i = 0; i < count(corners); ++i) {
      for (int axis = 0; axis < 3; ++axis)
        corners[i][axis] = cad.scale * ((i >> axis & 1) != 0 ? cad.file->high : cad.file->low)[axis];
      corners[i] = cad.motion(corners[i]);
    }
    return corners;
  }
  std::vector<Point> operator()(const Compound& compound) const {
    std::vector<Point> points;
    for (const Shape& part : compound.parts) points = joined(std::move(points), outline_points(part));
    return points;
  }
};

}  // namespace

std::vector<Point> sample(const Curve& curve, int samples) {
  std::vector<Point> points(samples);
  for (int i = 0; i < samples; ++i)
    points[i] = curve.at(std::lerp(curve.from, curve.to, static_cast<double>(i) / samples));
  return points;
}

std::vector<int> crossing_sides(const std::vector<Point>& points) {
  const int sides = count(points);
  const double margin = kSamePoint * extent(points);
  for (int i = 0; i < sides; ++i) {
    const Point& a = points[i];
    const Point& b = points[(i + 1) % sides];
    for (int j = i + 1; j < sides; ++j) {
      const Point& c = points[j];
      const Point& d = points[(j + 1) % sides];
      if (boxes_are_apart(a, b, c, d, margin)) continue;
      const bool b_is_c = j == i + 1;
      const bool d_is_a = (j + 1) % sides == i;
      const bool touch = (!b_is_c && std::min(distance_to_segment(b, c, d), distance_to_segment(c, a, b)) <= margin) ||
                         (!d_is_a && std::min(distance_to_segment(a, c, d), distance_to_segment(d, a, b)) <= margin);
      if (touch || (straddles(a, b, c, d, margin) && straddles(c, d, a, b, margin))) return {i, j};
    }
  }
  return {};
}

double extent(const std::vector<Point>& points) {
  double largest = 0;
  for (int axis = 0; axis < 3 && !points.empty(); ++axis) {
    const auto [low, high] = std::ranges::minmax(points, {}, [&](const Point& point) { return point[axis]; });
    largest = std::max(largest, high[axis] - low[axis]);
  }
  return largest;
}

std::vector<Point> outline_points(const Shape& shape) { return std::visit(Outline{}, shape); }

std::vector<Point> outline_points(const Section& section, const Placement& plane) {
  std::vector<Point> points = outline_points(*section);
  for (Point& point : points) point = plane(point);
  return points;
}

std::vector<const Shape*> leaves_of(const Shape& shape) {
  std::vector<const Shape*> leaves;
  static_cast<void>(combine(shape, [&](const Shape& leaf) {
    leaves.push_back(&leaf);
    return false;
  }));
  return leaves;
}

bool combine(const Shape& shape, const std::function<bool(const Shape& leaf)>& is_inside) {
  const auto* compound = std::get_if<Compound>(&shape);
  if (compound == nullptr) return is_inside(shape);
  bool inside = false;
  for (const Shape& part : compound->parts) inside = combine(part, is_inside) || inside;
  for (const Shape& hole : compound->less) inside = !combine(hole, is_inside) && inside;
  return inside;
}

bool is_thin(const Shape& shape) {
  if (const auto* compound = std::get_if<Compound>(&shape)) return is_thin(compound->parts[0]);
  if (const auto* cad = std::get_if<Cad>(&shape)) return cad->is_thin;
  if (const auto* tracing = std::get_if<Tracing>(&shape)) return tracing->is_open;
  return std::holds_alternative<Plate>(shape) || std::holds_alternative<Tube>(shape) ||
         std::holds_alternative<Sheet>(shape);
}

std::optional<Annulus> as_annulus(const Shape& shape) {
  constexpr double kSameCenter = 1e-13;
  if (const auto* disk = std::get_if<Ellipse>(&shape))
    return disk->radii[0] == disk->radii[1] ? std::optional(Annulus{disk->center, 0, disk->radii[0]}) : std::nullopt;
  const auto* ring = std::get_if<Compound>(&shape);
  if (ring == nullptr || count(ring->parts) != 1 || count(ring->less) != 1) return std::nullopt;
  const std::optional<Annulus> whole = as_annulus(ring->parts[0]);
  const std::optional<Annulus> hole = as_annulus(ring->less[0]);
  if (!whole || !hole || whole->inner + hole->inner > 0 || hole->outer >= whole->outer ||
      norm(difference(whole->center, hole->center)) > kSameCenter * whole->outer)
    return std::nullopt;
  return Annulus{whole->center, hole->outer, whole->outer};
}

Placement section_plane(const Point& at, const Point& direction, const Point& up) {
  return {at, cross(up, direction), up};
}

Point Placement::operator()(const Point& flat) const { return moved(moved(at, flat[0], across), flat[1], up); }

Point Motion::operator()(const Point& point) const { return moved(origin, 1, turned(point)); }

Point Motion::turned(const Point& direction) const {
  return moved(moved(moved({}, direction[0], axes[0]), direction[1], axes[1]), direction[2], axes[2]);
}

/// By Rodrigues's formula.
Motion turn_about(const Point& center, const Point& axis, double angle) {
  Motion motion;
  for (Point& column : motion.axes) {
    column = moved(moved(moved({}, std::cos(angle), column), std::sin(angle), cross(axis, column)),
                   (1 - std::cos(angle)) * dot(axis, column), axis);
  }
  motion.origin = difference(center, motion.turned(center));
  return motion;
}

Point difference(const Point& a, const Point& b) { return moved(a, -1, b); }

Point cross(const Point& a, const Point& b) {
  return {a[1] * b[2] - a[2] * b[1], a[2] * b[0] - a[0] * b[2], a[0] * b[1] - a[1] * b[0]};
}

double dot(const Point& a, const Point& b) { return a[0] * b[0] + a[1] * b[1] + a[2] * b[2]; }

double norm(const Point& a) { return std::hypot(a[0], a[1], a[2]); }

Point unit(const Point& a) {
  const double length = norm(a);
  return {a[0] / length, a[1] / length, a[2] / length};
}

Point moved(const Point& a, double factor, const Point& b) {
  return {a[0] + factor * b[0], a[1] + factor * b[1], a[2] + factor * b[2]};
}

Point default_up(const Point& direction) {
  const Point axis = square(direction[2]) > 0.5 + kDiagonalSlack ? Point{0, 1, 0} : Point{0, 0, 1};
  return unit(moved(axis, -dot(axis, direction), direction));
}

}  // namespace waveport::domain
