#include "core/document/shapes/shape_reader.h"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <utility>

#include "core/common/limits.h"
#include "core/common/numbers.h"
#include "core/document/shapes/cad_reader.h"
#include "core/document/shapes/motions.h"
#include "core/document/values/fields.h"

namespace waveport::domain {
namespace {

double sides_of(const Shape& shape) {
  constexpr double kPerCurve = 50;
  constexpr double kPerOther = 4;
  double sides = 0;
  for (const Shape* leaf : leaves_of(shape)) {
    const auto* polygon = std::get_if<Polygon>(leaf);
    const auto* spline = std::get_if<Spline>(leaf);
    sides += polygon != nullptr                     ? count(polygon->points)
             : spline != nullptr                    ? count(spline->points)
             : std::holds_alternative<Curve>(*leaf) ? kPerCurve
                                                    : kPerOther;
  }
  return sides;
}

}  // namespace

Shape ShapeReader::shape(const Node& item, int dimension) {
  std::optional<Shape> shape;
  for (int i = 0; i < count(item.keys); ++i) {
    const ShapeKind* kind = kind_of(item.keys[i], dimension);
    if (kind == nullptr) continue;
    if (shape) item.keys[i].fail("two shapes in one item; start each with a dash");
    if (kind->dimension != dimension) {
      item.keys[i].fail(fmt::format("'{}' is a {} shape, but a {} one is needed here", kind->key,
                                    dimension == 2 ? "solid" : "plane", dimension == 2 ? "plane" : "solid"));
    }
    shape = kind->read(item.items[i], *this);
  }
  if (!shape) item.fail("expected a shape, such as disk: {center: [0, 0], radius: 1}");
  count_sides(*shape, 1);
  if (const Node* less = item.find("less")) {
    Compound rest{{*shape}};
    const CadChoice::Role whole = std::exchange(role, CadChoice::Role::kOther);
    for (const Node& hole : less->as_list("a list of shapes for 'less'")) {
      const Fields known_keys(hole, "a shape under 'less'", shape_keys());
      if (is_thin(rest.less.emplace_back(this->shape(hole, dimension))))
        hole.fail("a plate or a tube has no inside, so it takes nothing away; list it under 'obstacles'");
    }
    role = whole;
    if (!rest.less.empty()) shape = std::move(rest);
  }
  const Node* repeat = item.find("repeat");
  return repeat != nullptr ? repeated(*shape, *repeat, dimension) : *shape;
}

Shape ShapeReader::repeated(const Shape& shape, const Node& node, int dimension) {
  std::vector<std::string> keys{"count", "step", "angle", "center"};
  if (dimension == 3) keys.emplace_back("axis");
  const Fields fields(node, "a repeat", keys);
  const double copies = values.positive(fields["count"], "count");
  if (copies != std::round(copies))
    fields["count"].fail(fmt::format("the count must be a whole number, but is {:g}", copies));
  count_sides(shape, copies - 1);
  const auto turns = [&](const char* key) { return fields.find(key) != nullptr; };
  const bool turning = std::ranges::any_of(std::array{"angle", "center", "axis"}, turns);
  if (!turning && !turns("step")) node.fail("a repeat needs a 'step', or a 'center' to turn about");
  const Point step = turns("step") ? values.lengths(fields["step"], dimension, "step") : Point{};
  const Point center = turning ? values.lengths(fields["center"], dimension, "center") : Point{};
  const Point axis = turning && dimension == 3 ? values.unit_vector(fields["axis"], 3, "axis") : Point{0, 0, 1};
  const double degrees = turns("angle") ? values.number(fields["angle"]) : turning ? kDegreesPerTurn / copies : 0;
  if (copies > 1 && degrees == 0 && step == Point{}) node.fail("this repeat puts every copy in the same place");
  Compound all{{shape}};
  for (int copy = 1; copy < copies; ++copy) {
    Motion motion = turn_about(center, axis, copy * degrees * kPi / (kDegreesPerTurn / 2));
    motion.origin = moved(motion.origin, copy, step);
    all.parts.push_back(transformed(shape, motion));
  }
  return copies > 1 ? Shape(std::move(all)) : shape;
}

void ShapeReader::count_sides(const Shape& shape, double copies) {
  sides_ += copies * sides_of(shape);
  limits::kSides.check(sides_, "sides in all the shapes");
}

/// A section has a limit of its own, since ends are as many as they are without it.
Section ShapeReader::section(const Node& item) {
  const Fields known_keys(item, "a section", shape_keys());
  const double before = std::exchange(sides_, 0);
  Shape result = shape(item, 2);
  sides_ = before;
  if (is_thin(result)) item.fail("a plate has no inside, so it cannot be a section");
  return as_section(std::move(result));
}

Point ShapeReader::up(const Fields& fields, const Section& section, const Point& direction) {
  const bool round = std::ranges::all_of(leaves_of(*section), [](const Shape* leaf) {
    const auto* disk = std::get_if<Ellipse>(leaf);
    return disk != nullptr && disk->radii[0] == disk->radii[1] && disk->center == Point{};
  });
  return round && fields.find("up") == nullptr ? default_up(direction) : values.up(fields["up"], direction);
}

Shape ShapeReader::cad(const Node& node) { return read_cad_shape(node, role, files_, values, warnings); }

}  // namespace waveport::domain
