#include "core/document/shapes/motions.h"

#include <fmt/format.h>

#include <algorithm>

#include "core/common/errors.h"
#include "core/common/numbers.h"

namespace waveport::domain {
namespace {

/// A length or an angle below this share of its scale is rounding.
constexpr double kNegligible = 1e-9;

struct Mover {
  const Motion& motion;

  [[nodiscard]] std::vector<Point> all(std::vector<Point> points) const {
    for (Point& point : points) point = motion(point);
    return points;
  }
  [[nodiscard]] Placement placed(const Placement& plane) const {
    return {motion(plane.at), motion.turned(plane.across), motion.turned(plane.up)};
  }

  Shape operator()(const Ellipse& shape) const {
    const Point first = motion.turned({std::cos(shape.angle), std::sin(shape.angle), 0});
    return Ellipse{motion(shape.center), shape.radii, std::atan2(first[1], first[0])};
  }
  Shape operator()(const Polygon& shape) const { return Polygon{all(shape.points), shape.rounding}; }
  Shape operator()(const Curve& shape) const {
    const auto coordinate = [&](int axis) {
      // The numbers go in as text, because a domain's identity has the sign of each zero here.
      return Formula(fmt::format("({})+({})*x+({})*y", motion.origin[axis], motion.axes[0][axis], motion.axes[1][axis]),
                     {{"x", shape.x}, {"y", shape.y}});
    };
    return Curve{coordinate(0), coordinate(1), shape.from, shape.to};
  }
  Shape operator()(const Plate& shape) const { return Plate{motion(shape.from), motion(shape.to)}; }
  Shape operator()(const Ball& shape) const { return Ball{motion(shape.center), shape.radius}; }
  Shape operator()(const Cone& shape) const { return Cone{motion(shape.from), motion(shape.to), shape.radii}; }
  Shape operator()(const Prism& shape) const {
    return Prism{motion(shape.from), motion(shape.to), motion.turned(shape.up), shape.section};
  }
  Shape operator()(const Spline& shape) const { return Spline{all(shape.points)}; }
  Shape operator()(Tracing shape) const {
    for (std::vector<Point>& side : shape.sides) side = all(side);
    return shape;
  }
  Shape operator()(const Revolution& shape) const {
    return Revolution{placed(shape.plane),          shape.section, motion(shape.center), motion.turned(shape.axis),
                      motion.turned(shape.outward), shape.angle};
  }
  Shape operator()(const Tube& shape) const { return Tube{motion(shape.from), motion(shape.to), shape.radius}; }
  Shape operator()(const Sheet& shape) const { return Sheet{placed(shape.plane), shape.section}; }
  Shape operator()(Cad shape) const {
    shape.motion.origin = motion(shape.motion.origin);
    for (Point& axis : shape.motion.axes) axis = motion.turned(axis);
    return shape;
  }
  Shape operator()(Compound shape) const {
    for (std::vector<Shape>* shapes : {&shape.parts, &shape.less}) {
      for (Shape& one : *shapes) one = transformed(one, motion);
    }
    return shape;
  }
};

std::string place_of(const Point& point) { return fmt::format("({:g}, {:g}, {:g})", point[0], point[1], point[2]); }

}  // namespace

Shape transformed(const Shape& shape, const Motion& motion) { return std::visit(Mover{motion}, shape); }

Shape swept(const Section& section, const std::vector<Point>& path, double bend_radius, Point up) {
  Compound pipe;
  Point start = path[0];
  for (int i = 1; i < count(path); ++i) {
    const Point in = unit(difference(path[i], path[i - 1]));
    const Point out = i + 1 < count(path) ? unit(difference(path[i + 1], path[i])) : in;
    const double angle = std::atan2(norm(cross(in, out)), dot(in, out));
    if (angle < kNegligible && i + 1 < count(path)) continue;
    const Point stop = moved(path[i], -bend_radius * std::tan(angle / 2), in);
    const double straight = dot(difference(stop, start), in) / extent(path);
    if (straight < -kNegligible || angle > kPi - kNegligible) {
      throw InvalidInput(fmt::format("the path's leg from {} to {} is too short for its bends; lower the bend_radius",
                                     place_of(path[i - 1]), place_of(path[i])));
    }
    if (straight > kNegligible) pipe.parts.emplace_back(Prism{start, stop, up, section});
    if (angle < kNegligible) continue;
    const Point axis = unit(cross(in, out));
    const Point outward = cross(in, axis);
    const Revolution bend{
        section_plane(stop, in, up), section, moved(stop, -bend_radius, outward), axis, outward, angle};
    for (const Point& point : outline_points(section, bend.plane)) {
      const double inward = -dot(difference(point, stop), outward);
      if (inward <= bend_radius * (1 + kNegligible)) continue;
      throw InvalidInput(
          fmt::format("the pipe would fold at {}: its section reaches further into the bend than the "
                      "bend_radius of {:g}",
                      place_of(path[i]), bend_radius));
    }
    pipe.parts.emplace_back(bend);
    const Motion turn = turn_about(bend.center, axis, angle);
    start = turn(stop);
    up = turn.turned(up);
  }
  return count(pipe.parts) == 1 ? pipe.parts[0] : Shape(std::move(pipe));
}

}  // namespace waveport::domain
