#include "core/domain/shapes.h"

#include <algorithm>
#include <cmath>

#include "core/common/numbers.h"

namespace waveport::domain {
namespace {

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
  return outline_points(Ellipse{{}, {radius, radius}, 0}, at, direction, default_up(direction));
}

std::vector<Point> joined(std::vector<Point> first, const std::vector<Point>& second) {
  first.insert(first.end(), second.begin(), second.end());
  return first;
}

struct Outline {
  std::vector<Point> operator()(const Ellipse& ellipse) const {
    const Point first{std::cos(ellipse.angle), std::sin(ellipse.angle), 0};
    std::vector<Point> points;
    for (int i = 0; i < 64; ++i) {
      const Point along = moved(ellipse.center, ellipse.radii[0] * std::cos(kPi * i / 32), first);
      points.push_back(moved(along, ellipse.radii[1] * std::sin(kPi * i / 32), {-first[1], first[0], 0}));
    }
    return points;
  }
  std::vector<Point> operator()(const Polygon& polygon) const { return polygon.points; }
  std::vector<Point> operator()(const Curve& curve) const { return sample(curve, 256); }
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
    return joined(outline_points(prism.section, prism.from, axis, prism.up),
                  outline_points(prism.section, prism.to, axis, prism.up));
  }
};

}  // namespace

std::vector<Point> sample(const Curve& curve, int samples) {
  const Evaluator x(curve.x);
  const Evaluator y(curve.y);
  std::vector<Point> points;
  for (int i = 0; i < samples; ++i) {
    const double t = std::lerp(curve.from, curve.to, static_cast<double>(i) / samples);
    points.push_back({x.at_parameter(t), y.at_parameter(t), 0});
  }
  return points;
}

std::vector<int> crossing_sides(const std::vector<Point>& points) {
  const int sides = count(points);
  const double margin = 1e-12 * extent(points);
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

std::vector<Point> outline_points(const Section& section, const Point& at, const Point& direction, const Point& up) {
  std::vector<Point> points = std::visit(Outline{}, section);
  for (Point& point : points) point = moved(moved(at, point[0], cross(up, direction)), point[1], up);
  return points;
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
  const Point axis = square(direction[2]) > 0.5 + 1e-9 ? Point{0, 1, 0} : Point{0, 0, 1};
  return unit(moved(axis, -dot(axis, direction), direction));
}

}  // namespace waveport::domain
