#include "core/document/shapes/enclosure.h"

#include <algorithm>
#include <cmath>

#include "core/common/numbers.h"

namespace waveport::domain {
namespace {

/// A point is inside if the ray from it along +x crosses an odd number of sides.
bool polygon_holds(const std::vector<Point>& corners, const Point& point) {
  bool inside = false;
  for (int i = 0; i < count(corners); ++i) {
    const Point& a = corners[i];
    const Point& b = corners[(i + 1) % count(corners)];
    if ((a[1] > point[1]) == (b[1] > point[1])) continue;
    if (std::lerp(a[0], b[0], (point[1] - a[1]) / (b[1] - a[1])) > point[0]) inside = !inside;
  }
  return inside;
}

/// How far along the axis a point is, from 0 at `from` to 1 at `to`.
double share_along(const Point& from, const Point& to, const Point& point) {
  const Point axis = difference(to, from);
  return dot(difference(point, from), axis) / dot(axis, axis);
}

bool holds(const Shape& shape, const Point& point) {
  if (const auto* ball = std::get_if<Ball>(&shape)) return norm(difference(point, ball->center)) < ball->radius;
  if (const auto* cone = std::get_if<Cone>(&shape)) {
    const double share = share_along(cone->from, cone->to, point);
    const double radius = norm(difference(point, moved(cone->from, share, difference(cone->to, cone->from))));
    return share > 0 && share < 1 && radius < std::lerp(cone->radii[0], cone->radii[1], share);
  }
  if (const auto* prism = std::get_if<Prism>(&shape)) {
    const double share = share_along(prism->from, prism->to, point);
    const Point offset = difference(point, prism->from);
    const Point across = cross(prism->up, unit(difference(prism->to, prism->from)));
    return share > 0 && share < 1 && holds(*prism->section, {dot(offset, across), dot(offset, prism->up), 0});
  }
  if (std::holds_alternative<Compound>(shape))
    return combine(shape, [&](const Shape& leaf) { return holds(leaf, point); });
  if (const auto* turned = std::get_if<Revolution>(&shape)) {
    const Point offset = difference(point, turned->center);
    return turned->angle == 2 * kPi &&
           holds(*turned->section, {dot(offset, turned->axis), norm(cross(offset, turned->axis)), 0});
  }
  return !std::holds_alternative<Cad>(shape) && polygon_holds(outline_points(shape), point);
}

}  // namespace

std::vector<Point> opening_points(const std::vector<End>& ends) {
  std::vector<Point> points;
  const auto include = [&](const std::vector<Point>& more) { points.append_range(more); };
  for (const End& end : ends) {
    const Point across{-end.direction[1], end.direction[0], 0};
    if (end.width > 0) include({moved(end.at, -end.width / 2, across), moved(end.at, end.width / 2, across)});
    if (end.section && end.up) include(outline_points(end.section, section_plane(end.at, end.direction, *end.up)));
  }
  return points;
}

std::vector<Point> box_corners(const std::vector<Point>& points, int dimension, double margin) {
  std::vector<Point> corners(1 << dimension);
  for (int axis = 0; axis < dimension; ++axis) {
    const auto [low, high] = std::ranges::minmax(points, {}, [&](const Point& point) { return point[axis]; });
    for (int i = 0; i < count(corners); ++i)
      corners[i][axis] = (i >> axis & 1) != 0 ? high[axis] + margin : low[axis] - margin;
  }
  return corners;
}

bool encloses(const Shape& shape, const std::vector<Point>& points) {
  return std::ranges::all_of(points, [&](const Point& point) { return holds(shape, point); });
}

}  // namespace waveport::domain
