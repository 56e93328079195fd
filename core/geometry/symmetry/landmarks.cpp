#include "core/geometry/symmetry/landmarks.h"

#include <algorithm>

#include "core/common/numbers.h"

namespace waveport::symmetry {
namespace {

using domain::Point;
using domain::Shape;
using Marks = std::vector<Landmarks::Mark>;

/// A mark's role is its kind of shape, plus this for each step from there.
constexpr int kRoleStep = 32;
constexpr int kCurveSamples = 64;

/// Corners, and the middles of the chords between them, which give their order.
Marks ring_marks(const std::vector<Point>& points, int role, double length) {
  Marks marks;
  for (int i = 0; i < count(points); ++i) {
    marks.push_back({points[i], role, length});
    marks.push_back({domain::moved(points[i], 0.5, domain::difference(points[(i + 1) % count(points)], points[i])),
                     role + kRoleStep});
  }
  return marks;
}

Marks plane_marks(const Shape& shape) {
  const int role = static_cast<int>(shape.index());
  if (const auto* polygon = std::get_if<domain::Polygon>(&shape))
    return ring_marks(polygon->points, role, polygon->rounding);
  if (const auto* spline = std::get_if<domain::Spline>(&shape)) return ring_marks(spline->points, role, 0);
  if (const auto* ellipse = std::get_if<domain::Ellipse>(&shape)) {
    if (ellipse->radii[0] == ellipse->radii[1]) return {{ellipse->center, role, ellipse->radii[0]}};
    Marks marks;
    for (int quarter = 0; quarter < 4; ++quarter) {
      const double angle = ellipse->angle + quarter * kPi / 2;
      marks.push_back(
          {domain::moved(ellipse->center, ellipse->radii[quarter % 2], {std::cos(angle), std::sin(angle), 0}), role});
    }
    return marks;
  }
  // Samples prove no symmetry within the plane, so each has a role of its own and can only match itself.
  const auto* curve = std::get_if<domain::Curve>(&shape);
  Marks marks;
  for (const Point& point : curve != nullptr ? sample(*curve, kCurveSamples) : outline_points(shape))
    marks.push_back({point, role + kRoleStep * count(marks)});
  return marks;
}

/// Those of a section, with each of its marks replaced by some in space.
Landmarks lifted(const Shape& section, int role, const std::function<Marks(Landmarks::Mark)>& lift) {
  Landmarks result;
  if (const auto* compound = std::get_if<domain::Compound>(&section)) {
    for (const Shape& part : compound->parts) result.parts.push_back(lifted(part, role, lift));
    for (const Shape& hole : compound->less) result.less.push_back(lifted(hole, role, lift));
    return result;
  }
  for (Landmarks::Mark mark : plane_marks(section)) {
    mark.role = mark.role * kRoleStep + role;
    result.marks.append_range(lift(mark));
  }
  return result;
}

struct Marker {
  int role;

  Landmarks operator()(const domain::Ball& ball) const { return {{{ball.center, role, ball.radius}}}; }
  Landmarks operator()(const domain::Cone& cone) const {
    return {{{cone.from, role, cone.radii[0]}, {cone.to, role, cone.radii[1]}}};
  }
  Landmarks operator()(const domain::Tube& tube) const {
    return {{{tube.from, role, tube.radius}, {tube.to, role, tube.radius}}};
  }

  Landmarks operator()(const domain::Prism& prism) const {
    const Point span = domain::difference(prism.to, prism.from);
    const domain::Placement plane = domain::section_plane(prism.from, domain::unit(span), prism.up);
    return lifted(*prism.section, role, [&](const Landmarks::Mark& mark) {
      return Marks{{plane(mark.place), mark.role, mark.length},
                   {domain::moved(plane(mark.place), 1, span), mark.role, mark.length}};
    });
  }

  /// As a prism that reaches equally to both sides, so that the marks give its normal.
  Landmarks operator()(const domain::Sheet& sheet) const {
    const Point normal = domain::cross(sheet.plane.across, sheet.plane.up);
    const double depth = domain::extent(outline_points(*sheet.section));
    return lifted(*sheet.section, role, [&](const Landmarks::Mark& mark) {
      const Point place = sheet.plane(mark.place);
      return Marks{{domain::moved(place, depth, normal), mark.role, mark.length},
                   {domain::moved(place, -depth, normal), mark.role, mark.length}};
    });
  }

  Landmarks operator()(const domain::Revolution& turned) const {
    return lifted(*turned.section, role, [&](const Landmarks::Mark& mark) {
      if (turned.angle == 2 * kPi) {
        // A point of the profile is a circle: its centre and radius, and two points of the axis.
        const Point center = domain::moved(turned.center, mark.place[0], turned.axis);
        const double depth = domain::extent(outline_points(*turned.section));
        return Marks{{domain::moved(center, depth, turned.axis), mark.role, mark.place[1]},
                     {domain::moved(center, -depth, turned.axis), mark.role, mark.place[1]},
                     {center, -mark.role, mark.length + kPi * mark.place[1]}};
      }
      Marks marks;
      for (const double share : {0.0, 0.5, 1.0})
        marks.push_back({domain::turn_about(turned.center, turned.axis, share * turned.angle)(turned.plane(mark.place)),
                         mark.role, mark.length});
      return marks;
    });
  }

  Landmarks operator()(const domain::Compound& compound) const {
    Landmarks result;
    std::ranges::transform(compound.parts, std::back_inserter(result.parts), landmarks_of);
    std::ranges::transform(compound.less, std::back_inserter(result.less), landmarks_of);
    return result;
  }

  Landmarks operator()(const domain::Cad& shape) const {
    return {.file = std::make_shared<const cad::Congruence>(shape)};
  }

  /// Any other kind matches nothing.
  Landmarks operator()(const auto& /*other*/) const { return {{{Point{}, role, kInfinity}}}; }
};

/// Whether each of one list matches another of the other.
template <typename Item>
bool pair_off(const std::vector<Item>& from, const std::vector<Item>& to, const auto& matches) {
  std::vector<bool> taken(to.size());
  const auto takes_one = [&](const Item& item) {
    for (int i = 0; i < count(to); ++i) {
      if (!taken[i] && matches(item, to[i])) return static_cast<bool>(taken[i] = true);
    }
    return false;
  };
  return from.size() == to.size() && std::ranges::all_of(from, takes_one);
}

}  // namespace

Landmarks landmarks_of(const Shape& solid) { return std::visit(Marker{static_cast<int>(solid.index())}, solid); }

bool takes(const domain::Motion& motion, const Landmarks& from, const Landmarks& to, double slack, double* misfit) {
  const auto is_near = [&](double distance) {
    if (distance <= slack && misfit != nullptr) *misfit = std::max(*misfit, distance);
    return distance <= slack;
  };
  if (from.file || to.file)
    return from.file && to.file && is_near(from.file->misfit(motion, to.file->shape(), slack).value_or(kInfinity));
  const auto same_mark = [&](const Landmarks::Mark& a, const Landmarks::Mark& b) {
    return a.role == b.role && is_near(std::abs(a.length - b.length)) &&
           is_near(domain::norm(domain::difference(motion(a.place), b.place)));
  };
  const auto same_shape = [&](const Landmarks& a, const Landmarks& b) { return takes(motion, a, b, slack, misfit); };
  return pair_off(from.marks, to.marks, same_mark) && pair_off(from.parts, to.parts, same_shape) &&
         pair_off(from.less, to.less, same_shape);
}

}  // namespace waveport::symmetry
