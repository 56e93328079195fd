#include <fmt/format.h>

#include <algorithm>
#include <numeric>

#include "client/failure.h"
#include "client/plot/pictures.h"

namespace waveport::plot {
namespace {

template <typename Number>
Point projected(const google::protobuf::RepeatedField<Number>& points, int index, int dimension) {
  const Point flat(points[3 * index], points[3 * index + 1]);
  return dimension == 2 ? flat : flat - static_cast<double>(points[3 * index + 2]) * Point(0.4, 0.3);
}

void draw_lines(Axes& axes, const v1::Drawing::Lines& lines, int dimension, const Pen& pen) {
  int next = 0;
  for (const int size : lines.sizes()) {
    std::vector<Point> points(size);
    for (Point& point : points) point = projected(lines.points(), next++, dimension);
    axes.line(points, pen);
  }
}

using Vector = std::array<double, 3>;

double dot(const Vector& a, const Vector& b) { return a[0] * b[0] + a[1] * b[1] + a[2] * b[2]; }

Vector unit_cross(const Vector& a, const Vector& b) {
  Vector product{a[1] * b[2] - a[2] * b[1], a[2] * b[0] - a[0] * b[2], a[0] * b[1] - a[1] * b[0]};
  const double length = std::max(std::sqrt(dot(product, product)), 1e-300);
  for (double& part : product) part /= length;
  return product;
}

template <typename Number>
Vector vector_at(const google::protobuf::RepeatedField<Number>& points, int index) {
  return {points[3 * index], points[3 * index + 1], points[3 * index + 2]};
}

/// From the farthest triangle to the nearest, each lit by how squarely it faces the light.
void shade_solid(Canvas& canvas, const Axes& axes, const v1::Drawing& drawing) {
  constexpr Vector kTowardsEye{0.4, 0.3, 1};
  constexpr Vector kTowardsLight{0.25, 0.55, 0.8};
  constexpr Colour kWall{0.82, 0.85, 0.9};
  std::vector<int> order(drawing.triangle_ends_size());
  std::iota(order.begin(), order.end(), 0);
  const auto corner = [&](int triangle, int i) { return vector_at(drawing.triangles(), 3 * triangle + i); };
  std::ranges::sort(order, {}, [&](int t) {
    return dot(corner(t, 0), kTowardsEye) + dot(corner(t, 1), kTowardsEye) + dot(corner(t, 2), kTowardsEye);
  });
  canvas.begin_bitmap();
  for (const int triangle : order) {
    const auto side = [&](int to) {
      Vector result = corner(triangle, to);
      for (int axis = 0; axis < 3; ++axis) result[axis] -= corner(triangle, 0)[axis];
      return result;
    };
    Colour colour = drawing.triangle_ends(triangle) < 0 ? kWall : category(1);
    for (double& part : colour) part *= 0.55 + 0.45 * std::abs(dot(unit_cross(side(1), side(2)), kTowardsLight));
    std::vector<Point> corners(3);
    for (int i = 0; i < 3; ++i) corners[i] = axes.on_page(projected(drawing.triangles(), 3 * triangle + i, 3));
    canvas.fill(corners, colour, true);
  }
  canvas.end_bitmap();
}

/// The coordinates of a slice, or of the plane: the first axis of space that it can show, and one at right angles.
struct FlatView {
  Vector first{1, 0, 0}, second{0, 1, 0};

  explicit FlatView(const v1::FieldReply& field) {
    if (!field.has_slice()) return;
    const Vector normal = vector_at(field.slice().normal(), 0);
    second = unit_cross(normal, std::abs(normal[0]) > 0.9 ? second : first);
    first = unit_cross(second, normal);
    if (*std::ranges::max_element(second, {}, [](double part) { return std::abs(part); }) > 0) return;
    for (double& part : second) part = -part;
  }

  [[nodiscard]] Point of(const v1::FieldReply& field, int index) const {
    return {dot(vector_at(field.points(), index), first), dot(vector_at(field.points(), index), second)};
  }

  static std::string name_of(const Vector& axis) {
    std::string name;
    for (int i = 0; i < 3; ++i) {
      if (axis[i] > 1 - 1e-9) return {"xyz"[i]};
      if (std::abs(axis[i]) > 1e-9)
        name += fmt::format("{}{:.3g} {}",
                            axis[i] < 0    ? " − "
                            : name.empty() ? ""
                                           : " + ",
                            std::abs(axis[i]), "xyz"[i]);
    }
    return name;
  }
};

/// A panel of the page's width, as high as the picture needs.
Point panel_for(const Bounds& bounds, double most_height) {
  const Point span = bounds.high - bounds.low;
  return {590, std::clamp(590 * span.imag() / span.real(), 120.0, most_height)};
}

/// Cuts a triangle into small ones, each of one colour.
void shade(Canvas& canvas, const std::array<Point, 3>& corners, const std::array<Point, 3>& values,
           const std::function<Colour(Point)>& colour) {
  const int longest = std::abs(corners[1] - corners[2]) > std::abs(corners[0] - corners[2]) ? 0 : 1;
  const int apex = std::abs(corners[0] - corners[1]) > std::abs(corners[1 - longest] - corners[2]) ? 2 : longest;
  const int from = (apex + 1) % 3;
  const int to = (apex + 2) % 3;
  if (std::abs(corners[from] - corners[to]) < 2.5) {
    canvas.fill({corners.begin(), corners.end()}, colour((values[0] + values[1] + values[2]) / 3.0), true);
    return;
  }
  for (const int kept : {from, to}) {
    shade(canvas, {corners[apex], corners[kept], (corners[from] + corners[to]) / 2.0},
          {values[apex], values[kept], (values[from] + values[to]) / 2.0}, colour);
  }
}

/// Each cell is painted over its own stroked edges, which fill the cracks between cells that are divided unlike. Under
/// those a slice has wider strokes, of which only its outline stays visible.
void paint(Canvas& canvas, const Axes& axes, const v1::FieldReply& field, const std::function<Colour(Point)>& colour) {
  enum Coat { kOutline, kEdges, kCells };
  const FlatView view(field);
  canvas.begin_bitmap();
  for (int coat = field.has_slice() ? kOutline : kEdges; coat <= kCells; ++coat) {
    for (int first = 0; first < field.cells_size(); first += 3) {
      std::array<Point, 3> corners;
      std::array<Point, 3> values;
      for (int i = 0; i < 3; ++i) {
        const int point = field.cells(first + i);
        corners[i] = axes.on_page(view.of(field, point));
        values[i] = {field.re(point), field.im(point)};
      }
      if (coat == kCells) shade(canvas, corners, values, colour);
      for (int i = 0; coat != kCells && i < 3; ++i)
        canvas.line({corners[i], corners[(i + 1) % 3]}, coat == kOutline ? Pen{kInk, 3} : Pen{colour(values[i]), 1});
    }
  }
  canvas.end_bitmap();
}

std::string title_of(const v1::FieldReply& field) {
  const v1::Complex& lambda = field.lam();
  std::string title = fmt::format("λ = {:.8g}", lambda.re());
  if (lambda.im() != 0) title += fmt::format(" {} {:.4g}i", lambda.im() < 0 ? "−" : "+", std::abs(lambda.im()));
  if (!field.has_frequency()) return title;
  const v1::Complex& hertz = field.frequency();
  title = fmt::format("{:.6g} Hz, {}", hertz.re(), title);
  return hertz.im() == 0 ? title : fmt::format("{}, Q = {:.4g}", title, hertz.re() / std::abs(2 * hertz.im()));
}

}  // namespace

void include(Bounds& bounds, const v1::Drawing& drawing) {
  for (int i = 0; i < drawing.triangles_size() / 3; ++i) bounds.include(projected(drawing.triangles(), i, 3));
  for (const v1::Drawing::Lines* lines : {&drawing.mesh(), &drawing.walls(), &drawing.cuts()}) {
    for (int i = 0; i < lines->points_size() / 3; ++i)
      bounds.include(projected(lines->points(), i, drawing.dimension()));
  }
}

void draw(Canvas& canvas, Axes& axes, const v1::Drawing& drawing) {
  const int dimension = drawing.dimension();
  if (drawing.triangles().empty()) {
    draw_lines(axes, drawing.mesh(), dimension, {{0.7, 0.7, 0.7}, 0.5});
  } else {
    shade_solid(canvas, axes, drawing);
  }
  draw_lines(axes, drawing.interfaces(), dimension, {category(2), 1.2});
  draw_lines(axes, drawing.walls(), dimension, {kInk, 1.4});
  draw_lines(axes, drawing.cuts(), dimension, {category(1), 1.4, true});
  for (int end = 0; end < drawing.ends_size(); ++end) {
    const Point at = axes.on_page(projected(drawing.end_points(), end, dimension));
    const double half = 4 + 3.7 * static_cast<double>(drawing.ends(end).size());
    canvas.fill({at + Point(-half, -8), at + Point(half, -8), at + Point(half, 8), at + Point(-half, 8)}, kWhite);
    canvas.text(drawing.ends(end), at, 0.5);
  }
  axes.frame(dimension == 2 ? "x" : "x − 0.4 z", dimension == 2 ? "y" : "y − 0.3 z");
}

std::string domain_picture(const v1::Drawing& drawing, bool png) {
  Bounds bounds;
  include(bounds, drawing);
  bounds = bounds.padded({0.08, 0.08});
  const Point size = panel_for(bounds, 560);
  Canvas canvas(790, size.imag() + 70, png);
  Axes axes(canvas, {80, 20}, size, bounds.to_scale(size));
  draw(canvas, axes, drawing);
  axes.legend("wall", kInk, -1);
  if (drawing.has_cuts()) axes.legend("cut", category(1), -2);
  if (drawing.has_interfaces()) axes.legend("region", category(2), -1);
  return canvas.finish();
}

std::string field_picture(const v1::FieldReply& field, bool png) {
  if (field.dimension() != 2)
    client::refuse("only a slice of a solid is drawn; give --slice, or save the whole with -o FILE.vtu and no --plot");
  const FlatView view(field);
  Bounds bounds;
  double largest = 1e-300;
  for (int i = 0; i < field.re_size(); ++i) {
    bounds.include(view.of(field, i));
    largest = std::max(largest, std::hypot(field.re(i), field.im(i)));
  }
  bounds = bounds.padded({0.03, 0.06});
  const Point size = panel_for(bounds, 380);
  Canvas canvas(790, 2 * size.imag() + 140, png);
  canvas.text(title_of(field), {375, 16}, 0.5);
  for (const bool modulus : {false, true}) {
    Axes axes(canvas, {80, modulus ? size.imag() + 90 : 35}, size, bounds.to_scale(size));
    const auto colour = [&](Point u) {
      return modulus ? sequential(std::abs(u) / largest) : diverging(0.5 + 0.5 * u.real() / largest);
    };
    paint(canvas, axes, field, colour);
    if (field.has_slice()) {
      axes.frame(FlatView::name_of(view.first), FlatView::name_of(view.second));
    } else {
      draw(canvas, axes, field.drawing());
    }
    axes.colour_bar(modulus ? sequential : diverging, modulus ? 0 : -largest, largest, modulus ? "|u|" : "Re u");
  }
  return canvas.finish();
}

}  // namespace waveport::plot
