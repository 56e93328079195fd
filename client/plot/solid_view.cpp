#include "client/plot/solid_view.h"

#include <algorithm>
#include <map>

namespace waveport::plot {
namespace {

using Place = std::array<double, 3>;
using Corners = std::array<Place, 3>;

/// The line of sight, on which `place_of` is constant, and the way to the light.
constexpr Place kSight{0.4, 0.3, 1}, kLight{0.25, 0.55, 0.8};
/// Facets meet at an edge if the cosine between them is below this.
constexpr double kCreaseCosine = 0.75;
/// The bitmap has so many pixels to a point of the page, and a region hides this share of what is behind it.
constexpr double kDensity = 2, kRegionOpacity = 0.35;
/// An end stands on a wall, to within this share of the domain's size.
constexpr double kSameDepth = 1e-4;

double inner(const Place& a, const Place& b) { return a[0] * b[0] + a[1] * b[1] + a[2] * b[2]; }

Place normal_of(const Corners& corners) {
  const auto side = [&](int to, int axis) { return corners[to][axis % 3] - corners[0][axis % 3]; };
  Place normal;
  for (int axis = 0; axis < 3; ++axis)
    normal[axis] = side(1, axis + 1) * side(2, axis + 2) - side(1, axis + 2) * side(2, axis + 1);
  const double length = std::max(std::sqrt(inner(normal, normal)), 1e-300);
  for (double& part : normal) part /= length;
  return normal;
}

std::vector<Corners> corners_of(const v1::ShownPart& part) {
  std::vector<Corners> triangles(part.triangles_size() / 9);
  for (int i = 0; i < 9 * std::ssize(triangles); ++i) triangles[i / 9][i / 3 % 3][i % 3] = part.triangles(i);
  return triangles;
}

/// The rims, the creases, and the edges at which a surface turns away from the eye.
std::vector<std::pair<Place, Place>> edges_of(const std::vector<Corners>& triangles) {
  std::map<std::pair<Place, Place>, std::vector<Place>> normals_at;
  for (const Corners& corners : triangles) {
    if (corners[0] == corners[1] || corners[1] == corners[2] || corners[2] == corners[0]) continue;
    for (int i = 0; i < 3; ++i) normals_at[std::minmax(corners[i], corners[(i + 1) % 3])].push_back(normal_of(corners));
  }
  std::vector<std::pair<Place, Place>> edges;
  for (const auto& [edge, normals] : normals_at) {
    // An inner wall of a mesh file has each facet twice, once from each side.
    const bool is_two_sided = normals.size() == 4 && std::ranges::all_of(normals, [&](const Place& normal) {
                                return std::abs(inner(normal, normals.front())) > kCreaseCosine;
                              });
    if (is_two_sided) continue;
    if (normals.size() != 2 || inner(normals[0], normals[1]) < kCreaseCosine ||
        inner(normals[0], kSight) * inner(normals[1], kSight) < 0)
      edges.push_back(edge);
  }
  return edges;
}

/// Pixels, each with the depth of what it shows.
class DepthBuffer {
 public:
  DepthBuffer(const Bounds& shown, Point size)
      : columns(static_cast<int>(kDensity * size.real())),
        pixels(columns * static_cast<std::size_t>(kDensity * size.imag()), kWhite),
        shown_(shown),
        nearness_(pixels.size(), -std::numeric_limits<double>::infinity()) {}

  const int columns;
  std::vector<Colour> pixels;

  /// What is not opaque must come last. Of two facets that are nearer to each other than `slack`, the later shows.
  void paint(const Corners& corners, const Colour& colour, double opacity, double slack) {
    const int rows = static_cast<int>(pixels.size()) / columns;
    const Point span = shown_.high - shown_.low;
    std::array<Point, 3> at;
    Bounds box;
    for (int i = 0; i < 3; ++i) {
      const Point flat = SolidView::place_of(corners[i]);
      box.include(at[i] = {(flat - shown_.low).real() / span.real() * columns,
                           (shown_.high - flat).imag() / span.imag() * rows});
    }
    const auto area = [](Point a, Point b, Point c) { return (std::conj(b - a) * (c - a)).imag(); };
    const double whole = area(at[0], at[1], at[2]);
    const auto within = [](double value, int most) { return static_cast<int>(std::clamp<double>(value, 0, most - 1)); };
    for (int row = within(box.low.imag(), rows); whole != 0 && row <= within(box.high.imag(), rows); ++row) {
      for (int column = within(box.low.real(), columns); column <= within(box.high.real(), columns); ++column) {
        const Point middle(column + 0.5, row + 0.5);
        const Place weights{area(middle, at[1], at[2]) / whole, area(at[0], middle, at[2]) / whole,
                            area(at[0], at[1], middle) / whole};
        if (std::ranges::min(weights) < 0) continue;
        const double near = inner(weights, {corners[0][2], corners[1][2], corners[2][2]});
        const int pixel = row * columns + column;
        if (near < nearness_[pixel] - slack) continue;
        if (opacity == 1) nearness_[pixel] = near;
        for (int i = 0; i < 3; ++i) pixels[pixel][i] = std::lerp(pixels[pixel][i], colour[i], opacity);
      }
    }
  }

 private:
  Bounds shown_;
  std::vector<double> nearness_;
};

}  // namespace

SolidView::SolidView(const v1::ShowReply& reply, std::vector<Colour> colours)
    : reply_(reply), colours_(std::move(colours)) {}

Point SolidView::place_of(const Place& point) {
  return {point[0] - kSight[0] * point[2], point[1] - kSight[1] * point[2]};
}

Bounds SolidView::bounds() const {
  Bounds bounds;
  for (const v1::ShownPart& part : reply_.parts()) {
    for (const Corners& corners : corners_of(part)) {
      for (const Place& corner : corners) bounds.include(place_of(corner));
    }
  }
  return bounds;
}

void SolidView::draw(Canvas& canvas, Axes& axes, const Bounds& shown, Point size) const {
  DepthBuffer buffer(shown, size);
  for (const bool regions : {false, true}) {
    for (int index = 0; index < reply_.parts_size(); ++index) {
      const v1::ShownPart::Kind kind = reply_.parts(index).kind();
      if (kind == v1::ShownPart::KIND_SELECTOR || regions != (kind == v1::ShownPart::KIND_REGION)) continue;
      for (const Corners& corners : corners_of(reply_.parts(index))) {
        const Place normal = normal_of(corners);
        const bool faces_the_eye = inner(normal, kSight) > 0;
        if (kind == v1::ShownPart::KIND_WALL ? faces_the_eye : regions && !faces_the_eye) continue;
        Colour colour = colours_[index];
        const double paleness = kind == v1::ShownPart::KIND_WALL ? 0.8 : kind == v1::ShownPart::KIND_OBSTACLE ? 0.5 : 0;
        for (double& part : colour)
          part = std::lerp(part, 1.0, paleness) * (0.7 + 0.3 * std::abs(inner(normal, kLight)));
        buffer.paint(corners, colour, regions ? kRegionOpacity : 1, kSameDepth * reply_.size());
      }
    }
  }
  canvas.image(buffer.pixels, buffer.columns, axes.on_page({shown.low.real(), shown.high.imag()}), size);
  canvas.begin_bitmap();
  for (int index = 0; index < reply_.parts_size(); ++index) {
    for (const auto& [from, to] : edges_of(corners_of(reply_.parts(index))))
      canvas.line({axes.on_page(place_of(from)), axes.on_page(place_of(to))}, {colours_[index], 0.7});
  }
  canvas.end_bitmap();
}

}  // namespace waveport::plot
