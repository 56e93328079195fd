#pragma once

#include <array>
#include <variant>
#include <vector>

#include "core/domain/expression.h"

namespace waveport::domain {

/// In the file's length unit. In the plane the third coordinate is 0.
using Point = std::array<double, 3>;

/// Also a disk.
struct Ellipse {
  Point center;
  std::array<double, 2> radii;
  double angle;  ///< Of the first axis, in radians.
};

/// Also a rectangle. It does not cross itself.
struct Polygon {
  std::vector<Point> points;
};

/// Closed, and does not cross itself.
struct Curve {
  Expression x, y;
  double from, to;
};

/// A segment that is a wall on both sides.
struct Plate {
  Point from, to;
};

/// A plane shape with an inside, in coordinates (p, q).
using Section = std::variant<Ellipse, Polygon, Curve>;

struct Ball {
  Point center;
  double radius;
};

struct Cone {
  Point from, to;
  std::array<double, 2> radii;
};

/// Also a box and a cylinder. q runs along `up`, and p along `up` × (`to` − `from`).
struct Prism {
  Point from, to;
  Point up;  ///< A unit vector, perpendicular to the axis.
  Section section;
};

using Shape = std::variant<Ellipse, Polygon, Curve, Plate, Ball, Cone, Prism>;

[[nodiscard]] inline Shape as_shape(const Section& section) {
  return std::visit([](const auto& shape) { return Shape(shape); }, section);
}

/// `samples` points along a curve, without the repeated last one.
[[nodiscard]] std::vector<Point> sample(const Curve& curve, int samples);

/// Two sides of a closed polygon that cross or touch, by the index of their first points; empty if there are none.
[[nodiscard]] std::vector<int> crossing_sides(const std::vector<Point>& points);

/// The largest side of the box around `points`.
[[nodiscard]] double extent(const std::vector<Point>& points);

/// Points whose bounding box is that of the shape, or nearly so.
[[nodiscard]] std::vector<Point> outline_points(const Shape& shape);

/// The same for a section that stands at `at`.
[[nodiscard]] std::vector<Point> outline_points(const Section& section, const Point& at, const Point& direction,
                                                const Point& up);

[[nodiscard]] Point difference(const Point& a, const Point& b);
[[nodiscard]] Point cross(const Point& a, const Point& b);
[[nodiscard]] double dot(const Point& a, const Point& b);
[[nodiscard]] double norm(const Point& a);
[[nodiscard]] Point unit(const Point& a);
/// a + factor · b.
[[nodiscard]] Point moved(const Point& a, double factor, const Point& b);

/// The `up` of a round section: the z axis made perpendicular to `direction`, or the y axis if `direction` is
/// within 45° of z.
[[nodiscard]] Point default_up(const Point& direction);

}  // namespace waveport::domain
