#include "core/geometry/symmetry/meridian.h"

#include <algorithm>

#include "core/common/numbers.h"
#include "core/document/shapes/cad_reader.h"
#include "core/document/shapes/motions.h"
#include "core/document/spaces.h"
#include "core/geometry/symmetry/cad_meridian.h"
#include "core/geometry/symmetry/coefficients.h"

namespace waveport::symmetry {
namespace {

using domain::Point;
using domain::Shape;

/// A hole in a plate is cut by a rectangle that reaches this share of the domain's size to either side.
constexpr double kHoleDepth = 1e-3;

struct NotRound : std::exception {};

using Line = cad::Axis;

/// The centre of a section's first leaf, if that is an ellipse.
Point center_of(const domain::Section& section) {
  const auto* disk = std::get_if<domain::Ellipse>(leaves_of(*section)[0]);
  return disk != nullptr ? disk->center : Point{};
}

/// The first of a file's likely axes that a turn about it leaves in place.
Line axis_of(const domain::Cad& shape, double slack) {
  const cad::Congruence congruence(shape);
  for (const Line& line : cad::likely_axes(shape)) {
    if (congruence.misfit(domain::turn_about(line.point, line.direction, 1), shape, slack)) return line;
  }
  throw NotRound();
}

/// The only line that could be the axis.
Line axis_of(const domain::Domain& solid) {
  for (const domain::End& end : solid.ends) {
    if (!end.is_space())
      return {domain::section_plane(end.at, end.direction, *end.up)(center_of(end.section)), end.direction};
  }
  std::vector<const Shape*> leaves;
  const auto add = [&](const domain::Extent& extent) {
    if (extent.shape) leaves.append_range(leaves_of(*extent.shape));
  };
  std::ranges::for_each(solid.body, add);
  std::ranges::for_each(solid.obstacles, add, &domain::Obstacle::extent);
  std::ranges::for_each(solid.regions, add, &domain::Region::extent);
  std::ranges::for_each(solid.boundaries, add, &domain::Obstacle::extent);
  const auto through = [](const Point& from, const Point& to) {
    return Line{from, domain::unit(domain::difference(to, from))};
  };
  std::optional<Point> center;
  for (const Shape* leaf : leaves) {
    if (const auto* cone = std::get_if<domain::Cone>(leaf)) return through(cone->from, cone->to);
    if (const auto* tube = std::get_if<domain::Tube>(leaf)) return through(tube->from, tube->to);
    if (const auto* turned = std::get_if<domain::Revolution>(leaf)) return {turned->center, turned->axis};
    if (const auto* sheet = std::get_if<domain::Sheet>(leaf))
      return {sheet->plane(center_of(sheet->section)), domain::cross(sheet->plane.across, sheet->plane.up)};
    if (const auto* prism = std::get_if<domain::Prism>(leaf)) {
      const Point direction = through(prism->from, prism->to).direction;
      return {domain::section_plane(prism->from, direction, prism->up)(center_of(prism->section)), direction};
    }
    if (const auto* file = std::get_if<domain::Cad>(leaf)) return axis_of(*file, kCadSlack * solid.size);
    const auto* ball = std::get_if<domain::Ball>(leaf);
    if (ball == nullptr) throw NotRound();
    if (center && *center != ball->center) return through(*center, ball->center);
    center = ball->center;
  }
  // The shapes leave the axis free, so it goes through the point sources as far as it can.
  const Point direction = solid.ends.empty() ? Point{1, 0, 0} : solid.ends[0].direction;
  const bool may_turn = solid.ends.empty() || solid.is_immersed();
  for (const domain::Source& source : solid.sources) {
    if (source.at && center && may_turn && *center != *source.at) return through(*center, *source.at);
    if (source.at && !center) center = source.at;
  }
  return {center.value_or(solid.center), direction};
}

/// Each call throws NotRound for a shape that is not.
class Flattener {
 public:
  /// `slack` is a share of `size`.
  Flattener(const domain::Placement& plane, double size, double slack)
      : plane_(plane), size_(size), slack_(slack), files_({plane.at, plane.across}, slack * size) {}

  /// The most that anything so far has been moved to make it round.
  [[nodiscard]] double misfit() const { return off_axis_ + files_.misfit(); }

  /// Moves a point of the half-plane to where it nearly is, for all that follows to meet it there exactly.
  [[nodiscard]] Point snapped(const Point& point) const { return files_.snapped(point); }

  /// Of a point on the axis.
  [[nodiscard]] double place_of(const Point& point) const {
    const Point offset = domain::difference(point, plane_.at);
    allow(domain::norm(domain::cross(offset, plane_.across)));
    return domain::dot(offset, plane_.across);
  }

  /// Of a unit vector along it.
  [[nodiscard]] double sense_of(const Point& direction) const {
    allow(size_ * domain::norm(domain::cross(direction, plane_.across)));
    return std::copysign(1.0, domain::dot(direction, plane_.across));
  }

  Shape operator()(const domain::Ball& ball) const {
    return domain::Ellipse{{place_of(ball.center), 0, 0}, {ball.radius, ball.radius}, 0};
  }

  Shape operator()(const domain::Cone& cone) const {
    return trapezium(place_of(cone.from), place_of(cone.to), cone.radii);
  }

  Shape operator()(const domain::Tube& tube) const {
    return domain::Plate{{place_of(tube.from), tube.radius, 0}, {place_of(tube.to), tube.radius, 0}};
  }

  Shape operator()(const domain::Prism& prism) const {
    const Point span = domain::difference(prism.to, prism.from);
    const double length = sense_of(domain::unit(span)) * domain::norm(span);
    return rings(*prism.section, domain::section_plane(prism.from, domain::unit(span), prism.up), false,
                 [&](double place, double radius, bool /*is_hole*/) {
                   return trapezium(place, place + length, {radius, radius});
                 });
  }

  Shape operator()(const domain::Sheet& sheet) const {
    static_cast<void>(sense_of(domain::cross(sheet.plane.across, sheet.plane.up)));
    return rings(*sheet.section, sheet.plane, false, [&](double place, double radius, bool is_hole) {
      return is_hole ? trapezium(place - kHoleDepth * size_, place + kHoleDepth * size_, {radius, radius})
                     : Shape(domain::Plate{{place, 0, 0}, {place, radius, 0}});
    });
  }

  Shape operator()(const domain::Revolution& turned) const {
    if (turned.angle != 2 * kPi) throw NotRound();
    domain::Motion motion{{place_of(turned.center), 0, 0}};
    motion.axes[0][0] = sense_of(turned.axis);
    return transformed(*turned.section, motion);
  }

  Shape operator()(domain::Compound compound) const {
    for (std::vector<Shape>* shapes : {&compound.parts, &compound.less}) {
      for (Shape& shape : *shapes) shape = std::visit(*this, shape);
    }
    return compound;
  }

  Shape operator()(const domain::Cad& shape) const {
    std::optional<Shape> flat = files_.flattened(shape);
    if (!flat) throw NotRound();
    return std::move(*flat);
  }

  Shape operator()(const auto& /*other*/) const { throw NotRound(); }

 private:
  void allow(double distance) const {
    if (distance > slack_ * size_) throw NotRound();
    off_axis_ = std::max(off_axis_, distance);
  }

  static Shape trapezium(double from, double to, const std::array<double, 2>& radii) {
    domain::Polygon polygon{{{from, 0, 0}, {to, 0, 0}}};
    if (radii[1] > 0) polygon.points.push_back({to, radii[1], 0});
    if (radii[0] > 0) polygon.points.push_back({from, radii[0], 0});
    return polygon;
  }

  /// A section with each of its disks replaced, given its place on the axis and its radius.
  Shape rings(Shape section, const domain::Placement& plane, bool is_hole,
              const std::function<Shape(double, double, bool)>& replace) const {
    if (auto* compound = std::get_if<domain::Compound>(&section)) {
      for (Shape& part : compound->parts) part = rings(part, plane, is_hole, replace);
      for (Shape& hole : compound->less) hole = rings(hole, plane, true, replace);
      return section;
    }
    const std::optional<domain::Annulus> disk = as_annulus(section);
    if (!disk) throw NotRound();
    return replace(place_of(plane(disk->center)), disk->outer, is_hole);
  }

  domain::Placement plane_;
  double size_, slack_;
  mutable double off_axis_ = 0;
  mutable CadFlattener files_;
};

/// Shapes from STEP files go last, so that they can be made to meet the others.
void flatten_shapes(domain::Domain& flat, const Flattener& flatten) {
  std::vector<Shape*> shapes;
  const auto add = [&](domain::Extent& extent) {
    if (extent.shape) shapes.push_back(&*extent.shape);
  };
  std::ranges::for_each(flat.body, add);
  std::ranges::for_each(flat.obstacles, add, &domain::Obstacle::extent);
  std::ranges::for_each(flat.regions, add, &domain::Region::extent);
  std::ranges::for_each(flat.boundaries, add, &domain::Obstacle::extent);
  std::ranges::stable_partition(
      shapes, [](const Shape* shape) { return !std::holds_alternative<domain::Cad>(*leaves_of(*shape)[0]); });
  for (Shape* shape : shapes) {
    *shape = std::visit(flatten, *shape);
    for (const Shape* leaf : leaves_of(*shape)) {
      if (!std::holds_alternative<domain::Polygon>(*leaf) && !std::holds_alternative<domain::Plate>(*leaf)) continue;
      for (const Point& corner : outline_points(*leaf)) static_cast<void>(flatten.snapped(corner));
    }
  }
}

void flatten_end(domain::End& end, const domain::Wall& wall, const Flattener& flatten) {
  // A wall that binds waves gives modes with no formula here.
  const std::optional<domain::Annulus> ring = as_annulus(*end.section);
  if (!ring || end.side_wall(wall).robin < 0) throw NotRound();
  const double place = flatten.place_of(domain::section_plane(end.at, end.direction, *end.up)(ring->center));
  const Point inner = flatten.snapped({place, ring->inner, 0});
  const Point outer = flatten.snapped({place, ring->outer, 0});
  end = {.name = end.name,
         .at = {inner[0], (inner[1] + outer[1]) / 2, 0},
         .direction = {flatten.sense_of(end.direction), 0, 0},
         .width = outer[1] - inner[1],
         .line = end.line,
         .filling = end.filling,
         .wall = end.wall};
}

/// Centres a space's core on the axis, in the solid and in its meridian plane.
void flatten_space(domain::Domain& solid, int index, Meridian& meridian, const Flattener& flatten) {
  const domain::Placement& plane = meridian.plane;
  const auto height = [&](const Point& point) {
    return domain::dot(domain::difference(point, plane.at), plane.across);
  };
  domain::End& space = solid.ends[index];
  if (space.kind == domain::End::Kind::kWholeSpace) space.direction = plane.across;
  space.up = domain::cross(plane.across, plane.up);
  space.core =
      core_of(solid, space, [&](const Point& point) { return domain::moved(plane.at, height(point), plane.across); });
  domain::End& flat = meridian.domain.ends[index];
  flat.direction = {flatten.sense_of(space.direction), 0, 0};
  flat.core = {{flatten.snapped({height(space.core.center), 0, 0})[0], 0, 0}, space.core.radius};
  flat.up.reset();
}

Meridian meridian_of(domain::Domain& solid) {
  const auto [point, axis] = axis_of(solid);
  const Point middle = domain::moved(point, domain::dot(domain::difference(solid.center, point), axis), axis);
  Meridian result{{middle, axis, domain::cross(domain::default_up(axis), axis)}, solid};
  domain::Domain& flat = result.domain;
  flat.dimension = 2;
  flat.center = {};
  if (!is_round(solid, middle, axis, kSymmetrySlack * solid.size)) throw NotRound();
  restrict_to(result.plane, flat);
  const Flattener flatten(result.plane, solid.size, slack_of(solid));
  for (int index = 0; index < count(flat.ends); ++index) {
    flat.ends[index].is_space() ? flatten_space(solid, index, result, flatten)
                                : flatten_end(flat.ends[index], solid.wall, flatten);
  }
  for (domain::Face& face : flat.faces) flatten_end(face, {}, flatten);
  flatten_shapes(flat, flatten);
  if (has_cad(solid)) flat.asymmetry = flatten.misfit();
  return result;
}

}  // namespace

double slack_of(const domain::Domain& solid) { return has_cad(solid) ? kCadSlack : kSymmetrySlack; }

std::optional<Meridian> find_meridian(const domain::Domain& solid) {
  try {
    domain::Domain aligned = solid;
    Meridian meridian = meridian_of(aligned);
    meridian.ends = std::move(aligned.ends);
    return meridian;
  } catch (const NotRound&) {
    return std::nullopt;
  }
}

}  // namespace waveport::symmetry
