#include "core/document/shapes/shape_reader.h"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <utility>

#include "core/common/errors.h"
#include "core/common/limits.h"
#include "core/common/numbers.h"
#include "core/common/text.h"
#include "core/document/shapes/motions.h"
#include "core/document/shapes/smoothing.h"
#include "core/document/values/fields.h"

namespace waveport::domain {
namespace {

/// Fillets may overrun their side by this share of the polygon's size, so that two can meet exactly.
constexpr double kFilletSlack = 1e-9;
/// A curve is checked at so many points, and its ends may be this share of its size apart.
constexpr int kCurveChecks = 512;
constexpr double kClosureSlack = 1e-10;

/// The `from` and `to` of a shape, which must differ.
std::pair<Point, Point> read_axis(const Fields& fields, int dimension, Values& values) {
  const Point from = values.lengths(fields["from"], dimension, "from");
  const Point to = values.lengths(fields["to"], dimension, "to");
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

Prism cylinder(const Point& from, const Point& to, double radius) {
  return {from, to, default_up(unit(difference(to, from))), as_section(Ellipse{{}, {radius, radius}, 0})};
}

Shape read_disk(const Node& node, ShapeReader& reader) {
  const Fields fields(node, "a disk", {"center", "radius"});
  const double radius = reader.values.positive_length(fields["radius"], "radius");
  return Ellipse{reader.values.lengths(fields["center"], 2, "center"), {radius, radius}, 0};
}

Shape read_rectangle(const Node& node, ShapeReader& reader) {
  const auto [low, high] = read_corners(node, "a rectangle", 2, reader.values);
  return rectangle(low, high);
}

Shape read_ellipse(const Node& node, ShapeReader& reader) {
  const Fields fields(node, "an ellipse", {"center", "radii", "angle"});
  const Point radii = reader.values.lengths(fields["radii"], 2, "radii");
  if (std::min(radii[0], radii[1]) <= 0) fields["radii"].fail("both radii must be positive");
  const Node* angle = fields.find("angle");
  return Ellipse{reader.values.lengths(fields["center"], 2, "center"),
                 {radii[0], radii[1]},
                 angle != nullptr ? reader.values.number(*angle) * kPi / (kDegreesPerTurn / 2) : 0};
}

std::vector<Point> listed_points(const Node& list, std::string_view what, Values& values) {
  const std::vector<Node>& items = list.as_list("a list of points");
  limits::kSides.check(count(items), fmt::format("sides in a {}", what));
  std::vector<Point> points;
  points.reserve(items.size());
  for (const Node& item : items) points.push_back(values.lengths(item, 2, "a point"));
  return points;
}

/// A unit in the file's header is converted, if the document has one.
std::vector<Point> listed_in(FileRows& file, std::string_view what, ShapeReader& reader) {
  for (int column = 0; column < 2 && reader.values.length_unit(); ++column)
    file.give_unit(column, file.word_in_name(column, {"m", "cm", "mm", "um", "µm", "μm", "nm", "in"}));
  return listed_points(file.rows, what, reader.values);
}

std::vector<Point> points_in_file(const Node& node, std::string_view what, ShapeReader& reader) {
  std::vector<Point> points;
  reader.tables.read(node, {"the two coordinates of each point", {{"x"}, {"y"}}},
                     [&](FileRows& file) { points = listed_in(file, what, reader); });
  return points;
}

/// Those of a polygon or a spline, without repeats.
std::vector<Point> read_ring(const Node& node, const Node& list, std::string_view what, ShapeReader& reader) {
  std::vector<Point> points =
      list.has("file") ? points_in_file(list, what, reader) : listed_points(list, what, reader.values);
  const auto same = [margin = kSamePoint * extent(points)](const Point& a, const Point& b) {
    return norm(difference(a, b)) <= margin;
  };
  points.erase(std::unique(points.begin(), points.end(), same), points.end());
  if (points.size() > 1 && same(points.front(), points.back())) points.pop_back();
  if (points.size() < 3) node.fail(fmt::format("a {} needs at least three different points", what));
  return points;
}

void refuse_crossing(const Node& node, const std::vector<Point>& points, std::string_view what) {
  const std::vector<int> sides = crossing_sides(points);
  if (sides.empty()) return;
  const auto from = [&](int side) { return fmt::format("({:g}, {:g})", points[side][0], points[side][1]); };
  node.fail(fmt::format("the {} crosses itself: its side from {} meets its side from {}", what, from(sides[0]),
                        from(sides[1])));
}

void check_rounding(const Node& node, const Polygon& polygon) {
  constexpr int kSteps = 4;
  const double margin = kFilletSlack * extent(polygon.points);
  const std::vector<Fillet> fillets = fillets_of(polygon);
  std::vector<Point> outline;
  for (int i = 0; i < count(fillets); ++i) {
    const Point& from = polygon.points[i];
    const Point& to = polygon.points[(i + 1) % count(fillets)];
    if (dot(difference(fillets[(i + 1) % count(fillets)].from, fillets[i].to), unit(difference(to, from))) < -margin) {
      node.fail(fmt::format("the rounding is too large for the side from ({:g}, {:g}) to ({:g}, {:g})", from[0],
                            from[1], to[0], to[1]));
    }
    for (int step = 0; step < kSteps; ++step) {
      const Point point = turn_about(fillets[i].center, {0, 0, 1}, fillets[i].angle * step / kSteps)(fillets[i].from);
      if (outline.empty() || norm(difference(point, outline.back())) > margin) outline.push_back(point);
    }
  }
  refuse_crossing(node, outline, "rounded polygon");
}

Shape read_polygon(const Node& node, ShapeReader& reader) {
  const Fields fields(node, "a polygon", {"points", "rounding"});
  Polygon polygon{read_ring(node, fields["points"], "polygon", reader)};
  refuse_crossing(node, polygon.points, "polygon");
  if (const Node* rounding = fields.find("rounding")) {
    polygon.rounding = reader.values.number(*rounding, Quantity::kLength);
    if (polygon.rounding < 0) rounding->fail("the rounding is a radius, and must not be negative");
    if (polygon.rounding > 0) check_rounding(*rounding, polygon);
  }
  return polygon;
}

Shape read_spline(const Node& node, ShapeReader& reader) {
  constexpr int kSteps = 4;
  Spline spline{read_ring(node, Fields(node, "a spline", {"points"})["points"], "spline", reader)};
  const SplineCurve curve(spline);
  std::vector<Point> outline(kSteps * spline.points.size());
  for (int i = 0; i < count(outline); ++i)
    outline[i] =
        curve.at(std::lerp(curve.knots()[i / kSteps], curve.knots()[i / kSteps + 1], i % kSteps / double{kSteps}));
  refuse_crossing(node, outline, "spline");
  return spline;
}

Shape read_curve(const Node& node, ShapeReader& reader) {
  const Fields fields(node, "a curve", {"x", "y", "t"});
  const Point range = reader.values.numbers(fields["t"], 2, "t");
  if (range[0] >= range[1]) fields["t"].fail("the range of t must rise");
  Curve curve{reader.values.formula(fields["x"], "t"), reader.values.formula(fields["y"], "t"), range[0], range[1]};
  std::vector<Point> points = sample(curve, kCurveChecks);
  const Point last = curve.at(curve.to);
  const auto is_finite = [](const Point& point) {
    return std::abs(point[0]) + std::abs(point[1]) < kLargestCoordinate;
  };
  if (!is_finite(last) || !std::ranges::all_of(points, is_finite)) node.fail("the curve is not finite for every t");
  const double gap = norm(difference(last, points.front()));
  if (gap > kClosureSlack * extent(points))
    node.fail(fmt::format("the curve is not closed: its ends are {:.3g} apart", gap));
  points.erase(std::unique(points.begin(), points.end()), points.end());
  if (points.size() < 3 || !crossing_sides(points).empty()) node.fail("the curve crosses or retraces itself");
  return curve;
}

Shape read_plate(const Node& node, ShapeReader& reader) {
  const auto [from, to] = read_axis(Fields(node, "a plate", {"from", "to"}), 2, reader.values);
  return Plate{from, to};
}

Shape read_ball(const Node& node, ShapeReader& reader) {
  const Fields fields(node, "a ball", {"center", "radius"});
  return Ball{reader.values.lengths(fields["center"], 3, "center"),
              reader.values.positive_length(fields["radius"], "radius")};
}

Shape read_box(const Node& node, ShapeReader& reader) {
  const auto [low, high] = read_corners(node, "a box", 3, reader.values);
  return Prism{{0, 0, low[2]}, {0, 0, high[2]}, {0, 1, 0}, as_section(rectangle(low, high))};
}

Shape read_cylinder(const Node& node, ShapeReader& reader) {
  const Fields fields(node, "a cylinder", {"from", "to", "radius"});
  const auto [from, to] = read_axis(fields, 3, reader.values);
  return cylinder(from, to, reader.values.positive_length(fields["radius"], "radius"));
}

Shape read_cone(const Node& node, ShapeReader& reader) {
  const Fields fields(node, "a cone", {"from", "to", "radii"});
  const auto [from, to] = read_axis(fields, 3, reader.values);
  const Point radii = reader.values.lengths(fields["radii"], 2, "radii");
  if (std::min(radii[0], radii[1]) < 0 || std::max(radii[0], radii[1]) == 0) {
    fields["radii"].fail("one radius must be positive, and the other positive or zero");
  }
  if (radii[0] != radii[1]) return Cone{from, to, {radii[0], radii[1]}};
  return cylinder(from, to, radii[0]);
}

Shape read_prism(const Node& node, ShapeReader& reader) {
  const Fields fields(node, "a prism", {"from", "to", "up", "section"});
  const auto [from, to] = read_axis(fields, 3, reader.values);
  const Point up = reader.values.up(fields["up"], unit(difference(to, from)));
  return Prism{from, to, up, reader.section(fields["section"])};
}

Shape read_revolution(const Node& node, ShapeReader& reader) {
  const Fields fields(node, "a revolution", {"at", "axis", "profile"});
  const Point at = reader.values.lengths(fields["at"], 3, "at");
  const Point axis = reader.values.unit_vector(fields["axis"], 3, "axis");
  const Section profile = reader.section(fields["profile"]);
  if (std::ranges::none_of(outline_points(*profile), [](const Point& point) { return point[1] > 0; }))
    fields["profile"].fail("the profile has no part at a positive radius, which is its second coordinate");
  const Point outward = default_up(axis);
  return Revolution{{at, axis, outward}, profile, at, axis, outward, 2 * kPi};
}

/// A column that the header calls a diameter is halved.
std::vector<Point> bore_in_file(const Node& node, ShapeReader& reader) {
  const std::vector<std::string_view> diameter{"d", "diam", "durchmesser"};
  std::vector<std::string_view> across{"r", "y", "radius", "rayon"};
  across.append_range(diameter);
  std::vector<Point> points;
  reader.tables.read(node,
                     {"a distance, and a radius or a diameter", {{"x", "z", "position", "distance", "length"}, across}},
                     [&](FileRows& file) {
                       points = listed_in(file, "bore", reader);
                       for (Point& point : points) point[1] /= file.word_in_name(1, diameter).empty() ? 1 : 2;
                     });
  return points;
}

/// The revolution of all that lies under a line of radii.
Shape read_bore(const Node& node, ShapeReader& reader) {
  const Fields fields(node, "a bore", {"at", "axis", "points"});
  const Node& list = fields["points"];
  std::vector<Point> points =
      list.has("file") ? bore_in_file(list, reader) : listed_points(list, "bore", reader.values);
  points.erase(std::unique(points.begin(), points.end()), points.end());
  if (points.size() < 2 || points.front()[0] == points.back()[0]) list.fail("a bore needs points at two distances");
  if (points.front()[0] > points.back()[0]) std::ranges::reverse(points);
  for (int i = 0; i < count(points); ++i) {
    if (points[i][1] <= 0) list.fail(fmt::format("the bore's radius at {:g} is not positive", points[i][0]));
    if (i > 0 && points[i][0] < points[i - 1][0])
      list.fail(fmt::format("the bore turns back at {:g}", points[i - 1][0]));
  }
  points.insert(points.end(), {{points.back()[0], 0, 0}, {points.front()[0], 0, 0}});
  refuse_crossing(node, points, "bore");
  const Point at = node.has("at") ? reader.values.lengths(fields["at"], 3, "at") : Point{};
  const Point axis = node.has("axis") ? reader.values.unit_vector(fields["axis"], 3, "axis") : Point{1, 0, 0};
  const Point outward = default_up(axis);
  return Revolution{{at, axis, outward}, as_section(Polygon{std::move(points)}), at, axis, outward, 2 * kPi};
}

Shape read_pipe(const Node& node, ShapeReader& reader) {
  const Fields fields(node, "a pipe", {"path", "bend_radius", "section", "up"});
  std::vector<Point> path;
  for (const Node& item : fields["path"].as_list("a list of points"))
    path.push_back(reader.values.lengths(item, 3, "a point"));
  path.erase(std::unique(path.begin(), path.end()), path.end());
  if (path.size() < 2) fields["path"].fail("a path needs at least two different points");
  limits::kSides.check(count(path), "legs in a pipe");
  const double radius = path.size() > 2 || fields.find("bend_radius") != nullptr
                            ? reader.values.positive_length(fields["bend_radius"], "bend_radius")
                            : 0;
  const Section section = reader.section(fields["section"]);
  const Point up = reader.up(fields, section, unit(difference(path[1], path[0])));
  try {
    return swept(section, path, radius, up);
  } catch (const InvalidInput& problem) {
    node.fail(problem.what());
  }
}

Shape read_tube(const Node& node, ShapeReader& reader) {
  const Fields fields(node, "a tube", {"from", "to", "radius"});
  const auto [from, to] = read_axis(fields, 3, reader.values);
  return Tube{from, to, reader.values.positive_length(fields["radius"], "radius")};
}

Shape read_sheet(const Node& node, ShapeReader& reader) {
  const Fields fields(node, "a plate in 3-D", {"at", "normal", "section", "up"});
  const Point normal = reader.values.unit_vector(fields["normal"], 3, "normal");
  const Section section = reader.section(fields["section"]);
  return Sheet{section_plane(reader.values.lengths(fields["at"], 3, "at"), normal, reader.up(fields, section, normal)),
               section};
}

Shape read_cad(const Node& node, ShapeReader& reader) { return reader.cad(node); }

constexpr std::array<ShapeKind, 18> kKinds{{{"disk", 2, read_disk},
                                            {"rectangle", 2, read_rectangle},
                                            {"ellipse", 2, read_ellipse},
                                            {"polygon", 2, read_polygon},
                                            {"curve", 2, read_curve},
                                            {"spline", 2, read_spline},
                                            {"plate", 2, read_plate},
                                            {"ball", 3, read_ball},
                                            {"box", 3, read_box},
                                            {"cylinder", 3, read_cylinder},
                                            {"cone", 3, read_cone},
                                            {"prism", 3, read_prism},
                                            {"revolution", 3, read_revolution},
                                            {"bore", 3, read_bore},
                                            {"pipe", 3, read_pipe},
                                            {"tube", 3, read_tube},
                                            {"plate", 3, read_sheet},
                                            {"cad", 3, read_cad}}};

}  // namespace

const ShapeKind* kind_of(const Node& key, int dimension) {
  const ShapeKind* found = nullptr;
  for (const ShapeKind& kind : kKinds) {
    if (kind.key == lower_case(key.text) && (found == nullptr || kind.dimension == dimension)) found = &kind;
  }
  return found;
}

std::vector<std::string> shape_keys(const std::vector<std::string>& others) {
  std::vector<std::string> keys = others;
  for (const ShapeKind& kind : kKinds) {
    if (!std::ranges::contains(keys, kind.key)) keys.emplace_back(kind.key);
  }
  keys.insert(keys.end(), {"less", "repeat"});
  return keys;
}

bool names_a_solid(const Node& item) {
  return std::ranges::any_of(item.keys, [](const Node& key) {
    const ShapeKind* kind = kind_of(key, 2);
    return kind != nullptr && kind->dimension == 3;
  });
}

}  // namespace waveport::domain
