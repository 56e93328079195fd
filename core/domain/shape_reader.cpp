#include "core/domain/shape_reader.h"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>

#include "core/common/limits.h"
#include "core/common/numbers.h"
#include "core/common/text.h"
#include "core/domain/fields.h"

namespace waveport::domain {
namespace {

/// The `from` and `to` of a shape, which must differ.
std::pair<Point, Point> read_axis(const Fields& fields, int dimension, Values& values) {
  const Point from = values.numbers(fields["from"], dimension, "from");
  const Point to = values.numbers(fields["to"], dimension, "to");
  if (from == to) fields["to"].fail("'from' and 'to' are the same point");
  return {from, to};
}

/// The lowest and highest corners of a rectangle or a box.
std::pair<Point, Point> read_corners(const Node& node, std::string_view what, int dimension, Values& values) {
  auto [low, high] = read_axis(Fields(node, what, {"from", "to"}), dimension, values);
  for (int axis = 0; axis < dimension; ++axis) {
    if (low[axis] == high[axis]) node.fail(fmt::format("{} has no extent in {}", what, "xyz"[axis]));
    if (low[axis] > high[axis]) std::swap(low[axis], high[axis]);
  }
  return {low, high};
}

Polygon rectangle(const Point& low, const Point& high) {
  return {{{low[0], low[1], 0}, {high[0], low[1], 0}, {high[0], high[1], 0}, {low[0], high[1], 0}}};
}

Shape read_disk(const Node& node, Values& values) {
  const Fields fields(node, "a disk", {"center", "radius"});
  const double radius = values.positive(fields["radius"], "radius");
  return Ellipse{values.numbers(fields["center"], 2, "center"), {radius, radius}, 0};
}

Shape read_rectangle(const Node& node, Values& values) {
  const auto [low, high] = read_corners(node, "a rectangle", 2, values);
  return rectangle(low, high);
}

Shape read_ellipse(const Node& node, Values& values) {
  const Fields fields(node, "an ellipse", {"center", "radii", "angle"});
  const Point radii = values.numbers(fields["radii"], 2, "radii");
  if (std::min(radii[0], radii[1]) <= 0) fields["radii"].fail("both radii must be positive");
  const Node* angle = fields.find("angle");
  return Ellipse{values.numbers(fields["center"], 2, "center"),
                 {radii[0], radii[1]},
                 angle != nullptr ? values.number(*angle) * kPi / 180 : 0};
}

Shape read_polygon(const Node& node, Values& values) {
  const std::vector<Node>& items = Fields(node, "a polygon", {"points"})["points"].as_list("a list of points");
  limits::kSides.check(count(items), "sides in a polygon");
  std::vector<Point> points;
  points.reserve(items.size());
  for (const Node& item : items) points.push_back(values.numbers(item, 2, "a point"));
  const auto same = [margin = 1e-12 * extent(points)](const Point& a, const Point& b) {
    return norm(difference(a, b)) <= margin;
  };
  points.erase(std::unique(points.begin(), points.end(), same), points.end());
  if (points.size() > 1 && same(points.front(), points.back())) points.pop_back();
  if (points.size() < 3) node.fail("a polygon needs at least three different points");
  if (const std::vector<int> sides = crossing_sides(points); !sides.empty()) {
    const auto from = [&](int side) { return fmt::format("({:g}, {:g})", points[side][0], points[side][1]); };
    node.fail(fmt::format("the polygon crosses itself: its side from {} meets its side from {}", from(sides[0]),
                          from(sides[1])));
  }
  return Polygon{points};
}

Shape read_curve(const Node& node, Values& values) {
  const Fields fields(node, "a curve", {"x", "y", "t"});
  const Point range = values.numbers(fields["t"], 2, "t");
  if (range[0] >= range[1]) fields["t"].fail("the range of t must rise");
  Curve curve{values.expression(fields["x"], "t"), values.expression(fields["y"], "t"), range[0], range[1]};
  std::vector<Point> points = sample(curve, 512);
  const Point last{Evaluator(curve.x).at_parameter(curve.to), Evaluator(curve.y).at_parameter(curve.to), 0};
  const auto is_finite = [](const Point& point) { return std::abs(point[0]) + std::abs(point[1]) < 1e60; };
  if (!is_finite(last) || !std::ranges::all_of(points, is_finite)) node.fail("the curve is not finite for every t");
  const double gap = norm(difference(last, points.front()));
  if (gap > 1e-10 * extent(points)) node.fail(fmt::format("the curve is not closed: its ends are {:.3g} apart", gap));
  points.erase(std::unique(points.begin(), points.end()), points.end());
  if (points.size() < 3 || !crossing_sides(points).empty()) node.fail("the curve crosses or retraces itself");
  return curve;
}

Shape read_plate(const Node& node, Values& values) {
  const auto [from, to] = read_axis(Fields(node, "a plate", {"from", "to"}), 2, values);
  return Plate{from, to};
}

Shape read_ball(const Node& node, Values& values) {
  const Fields fields(node, "a ball", {"center", "radius"});
  return Ball{values.numbers(fields["center"], 3, "center"), values.positive(fields["radius"], "radius")};
}

Shape read_box(const Node& node, Values& values) {
  const auto [low, high] = read_corners(node, "a box", 3, values);
  return Prism{{0, 0, low[2]}, {0, 0, high[2]}, {0, 1, 0}, rectangle(low, high)};
}

Shape read_cylinder(const Node& node, Values& values) {
  const Fields fields(node, "a cylinder", {"from", "to", "radius"});
  const auto [from, to] = read_axis(fields, 3, values);
  const double radius = values.positive(fields["radius"], "radius");
  return Prism{from, to, default_up(unit(difference(to, from))), Ellipse{{}, {radius, radius}, 0}};
}

Shape read_cone(const Node& node, Values& values) {
  const Fields fields(node, "a cone", {"from", "to", "radii"});
  const auto [from, to] = read_axis(fields, 3, values);
  const Point radii = values.numbers(fields["radii"], 2, "radii");
  if (std::min(radii[0], radii[1]) < 0 || std::max(radii[0], radii[1]) == 0) {
    fields["radii"].fail("one radius must be positive, and the other positive or zero");
  }
  if (radii[0] != radii[1]) return Cone{from, to, {radii[0], radii[1]}};
  return Prism{from, to, default_up(unit(difference(to, from))), Ellipse{{}, {radii[0], radii[0]}, 0}};
}

Shape read_prism(const Node& node, Values& values) {
  const Fields fields(node, "a prism", {"from", "to", "up", "section"});
  const auto [from, to] = read_axis(fields, 3, values);
  const Point up = values.up(fields["up"], unit(difference(to, from)));
  return Prism{from, to, up, read_section(fields["section"], values)};
}

struct ShapeKind {
  std::string_view key;
  int dimension;
  Shape (*read)(const Node&, Values&);
};

constexpr std::array<ShapeKind, 11> kKinds{{{"disk", 2, read_disk},
                                            {"rectangle", 2, read_rectangle},
                                            {"ellipse", 2, read_ellipse},
                                            {"polygon", 2, read_polygon},
                                            {"curve", 2, read_curve},
                                            {"plate", 2, read_plate},
                                            {"ball", 3, read_ball},
                                            {"box", 3, read_box},
                                            {"cylinder", 3, read_cylinder},
                                            {"cone", 3, read_cone},
                                            {"prism", 3, read_prism}}};

const ShapeKind* kind_of(const Node& key) {
  const auto* kind = std::ranges::find(kKinds, lower_case(key.text), &ShapeKind::key);
  return kind == kKinds.end() ? nullptr : kind;
}

}  // namespace

std::vector<std::string> shape_keys(const std::vector<std::string>& others) {
  std::vector<std::string> keys = others;
  for (const ShapeKind& kind : kKinds) keys.emplace_back(kind.key);
  return keys;
}

bool names_a_solid(const Node& item) {
  return std::ranges::any_of(item.keys, [](const Node& key) {
    const ShapeKind* kind = kind_of(key);
    return kind != nullptr && kind->dimension == 3;
  });
}

Shape read_shape(const Node& item, int dimension, Values& values) {
  std::optional<Shape> shape;
  for (int i = 0; i < count(item.keys); ++i) {
    const ShapeKind* kind = kind_of(item.keys[i]);
    if (kind == nullptr) continue;
    if (shape) item.keys[i].fail("two shapes in one item; start each with a dash");
    if (kind->dimension != dimension) {
      item.keys[i].fail(fmt::format("'{}' is a {} shape, but a {} one is needed here", kind->key,
                                    dimension == 2 ? "solid" : "plane", dimension == 2 ? "plane" : "solid"));
    }
    shape = kind->read(item.items[i], values);
  }
  if (!shape) item.fail("expected a shape, such as disk: {center: [0, 0], radius: 1}");
  return *shape;
}

Section read_section(const Node& item, Values& values) {
  const Fields known_keys(item, "a section", shape_keys());
  const Shape shape = read_shape(item, 2, values);
  if (const auto* ellipse = std::get_if<Ellipse>(&shape)) return *ellipse;
  if (const auto* polygon = std::get_if<Polygon>(&shape)) return *polygon;
  if (const auto* curve = std::get_if<Curve>(&shape)) return *curve;
  item.fail("a plate has no inside, so it cannot be a section");
}

}  // namespace waveport::domain
