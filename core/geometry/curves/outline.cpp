#include "core/geometry/curves/outline.h"

#include <algorithm>
#include <memory>

#include "core/common/errors.h"
#include "core/common/numbers.h"
#include "core/document/shapes/smoothing.h"

namespace waveport::geometry {
namespace {

using Position = std::function<Vector2(double)>;

/// A span is smooth if its eighth difference is below this, which is a few hundred roundings.
constexpr double kSmooth = 1e-11;
constexpr std::size_t kMostSpans = 100'000;
/// A span is split at this share. It is not a half, where kinks like to be.
constexpr double kSplit = 0.4871;
/// As shares of the range: no span is shorter than the first. A run of spans below the second holds a kink if one of
/// them is below the third, which no smooth curve that can be meshed needs. Kinks nearer than the last are one.
constexpr double kLeastSpan = 1e-14, kShortSpan = 1e-3, kKinkSpan = 2e-5, kKinkGap = 1e-4;

bool is_convex_polygon(const std::vector<Arc>& arcs, double area) {
  for (int i = 0; i < count(arcs); ++i) {
    if (!arcs[i].is_straight() || area * cross(arcs[i].tangent(0), arcs[(i + 1) % count(arcs)].tangent(0)) < 0)
      return false;
  }
  return true;
}

Outline oriented(std::vector<Arc> arcs) {
  double area = 0;
  Box box;
  const Vector2 origin = arcs[0].polyline()[0];
  for (const Arc& arc : arcs) {
    const std::vector<Vector2>& points = arc.polyline();
    for (int i = 1; i < count(points); ++i) area += cross(points[i - 1] - origin, points[i] - origin);
    box.extend(arc.box());
  }
  const bool is_convex = is_convex_polygon(arcs, area);
  return {std::move(arcs), true, area > 0, is_convex, box};
}

Outline ellipse_outline(const domain::Ellipse& ellipse, const Frame& frame) {
  const Vector2 center = frame.inward(ellipse.center).head<2>();
  const Vector2 axis(std::cos(ellipse.angle), std::sin(ellipse.angle));
  const Vector2 first = ellipse.radii[0] / frame.size * axis;
  const Vector2 second = ellipse.radii[1] / frame.size * left_of(axis);
  const Arc arc([=](double t) -> Vector2 { return center + std::cos(t) * first + std::sin(t) * second; }, 0, 2 * kPi,
                true);
  Outline outline{.arcs = {arc}, .is_convex = true, .box = arc.box()};
  auto& map = outline.to_unit_circle.emplace();
  map.linear() << first.transpose() / first.squaredNorm(), second.transpose() / second.squaredNorm();
  map.translation() = -map.linear() * center;
  return outline;
}

/// The arc of an outline that is nearest to a point, and where.
std::pair<const Arc*, Arc::Nearest> closest_arc(const std::vector<Arc>& arcs, const Vector2& point) {
  std::pair<const Arc*, Arc::Nearest> best{&arcs.front(), {0, kInfinity, 0}};
  for (const Arc& arc : arcs) {
    if (!arc.may_come_within(point, best.second.distance)) continue;
    if (const Arc::Nearest near = arc.nearest(point); near.distance < best.second.distance) best = {&arc, near};
  }
  return best;
}

/// Cuts [from, to] into spans on which the eighth difference vanishes. They shrink towards any kink.
void find_smooth_spans(const Position& position, double from, double to, double least, std::vector<double>& ends) {
  constexpr std::array kBinomials{1, -8, 28, -56, 70, -56, 28, -8, 1};
  Vector2 difference = Vector2::Zero();
  for (int i = 0; i <= 8; ++i) difference += kBinomials[i] * position(std::lerp(from, to, i / 8.0));
  if (ends.size() > kMostSpans) throw InvalidInput("a curve is too rough, or is not finite, to be meshed");
  if (difference.norm() < kSmooth || to - from < least) {
    ends.push_back(to);
    return;
  }
  const double split = std::lerp(from, to, kSplit);
  find_smooth_spans(position, from, split, least, ends);
  find_smooth_spans(position, split, to, least, ends);
}

/// The range's ends, and between them the middle of the least span in each run of very short ones.
std::vector<double> kinks(const Position& position, double from, double to) {
  const double range = to - from;
  std::vector<double> ends{from};
  find_smooth_spans(position, from, to, kLeastSpan * range, ends);
  std::vector<double> breaks{from};
  for (int i = 1; i < count(ends); ++i) {
    double least = kInfinity;
    double kink = 0;
    for (; i < count(ends) && ends[i] - ends[i - 1] < kShortSpan * range; ++i) {
      if (ends[i] - ends[i - 1] < least) std::tie(least, kink) = std::pair(ends[i] - ends[i - 1], ends[i]);
    }
    const bool apart = kink - breaks.back() > kKinkGap * range && to - kink > kKinkGap * range;
    if (least < kKinkSpan * range && apart) breaks.push_back(kink);
  }
  breaks.push_back(to);
  return breaks;
}

Outline curve_outline(const domain::Curve& curve, const Frame& frame) {
  const auto shared = std::make_shared<const domain::Curve>(curve);
  const Position position = [shared, frame](double t) -> Vector2 { return frame.inward(shared->at(t)).head<2>(); };
  const std::vector<double> breaks = kinks(position, curve.from, curve.to);
  std::vector<Arc> arcs;
  for (int i = 1; i < count(breaks); ++i) {
    // Two halves, so that no arc has the same point at both ends.
    const double middle = std::lerp(breaks[i - 1], breaks[i], kSplit);
    if (count(breaks) == 2) arcs.emplace_back(position, breaks[0], middle, false);
    arcs.emplace_back(position, count(breaks) == 2 ? middle : breaks[i - 1], breaks[i], false);
  }
  return oriented(std::move(arcs));
}

/// With an arc for each span, or else just two.
Outline spline_outline(const domain::Spline& spline, const Frame& frame, bool by_spans) {
  const auto curve = std::make_shared<const domain::SplineCurve>(spline);
  const Position position = [curve, frame](double t) -> Vector2 { return frame.inward(curve->at(t)).head<2>(); };
  const std::vector<double>& all = curve->knots();
  const std::vector<double> knots = by_spans ? all : std::vector{all.front(), all[all.size() / 2], all.back()};
  std::vector<Arc> arcs;
  for (int i = 1; i < count(knots); ++i) arcs.emplace_back(position, knots[i - 1], knots[i], false);
  return oriented(std::move(arcs));
}

Outline rounded_outline(const domain::Polygon& polygon, const Frame& frame) {
  const auto inward = [&](const domain::Point& point) -> Vector2 { return frame.inward(point).head<2>(); };
  const std::vector<domain::Fillet> fillets = fillets_of(polygon);
  std::vector<Arc> arcs;
  for (int i = 0; i < count(fillets); ++i) {
    const domain::Fillet& fillet = fillets[i];
    const Vector2 radius = inward(fillet.from) - inward(fillet.center);
    const auto position = [radius, center = inward(fillet.center), angle = fillet.angle](double t) -> Vector2 {
      return center + std::cos(t * angle) * radius + std::sin(t * angle) * left_of(radius);
    };
    if (std::abs(fillet.angle) * radius.norm() > 4 * kCoincident) arcs.emplace_back(position, 0, 1, false);
    const Vector2 next = inward(fillets[(i + 1) % count(fillets)].from);
    if ((next - inward(fillet.to)).norm() > 4 * kCoincident) arcs.emplace_back(inward(fillet.to), next);
  }
  return oriented(std::move(arcs));
}

/// The polynomial through Chebyshev's points, by the barycentric formula.
Arc traced_arc(const std::vector<Vector2>& points) {
  if (count(points) == 2) return {points[0], points[1]};
  std::vector<double> knots(points.size());
  for (int i = 0; i < count(knots); ++i) knots[i] = tracing_parameter(i, count(knots));
  const auto position = [points, knots](double t) -> Vector2 {
    Vector2 sum = Vector2::Zero();
    double total = 0;
    for (int i = 0; i < count(points); ++i) {
      if (t == knots[i]) return points[i];
      const double weight = (i % 2 == 0 ? 1 : -1) * (i == 0 || i + 1 == count(points) ? 0.5 : 1) / (t - knots[i]);
      sum += weight * points[i];
      total += weight;
    }
    return sum / total;
  };
  return {position, 0, 1, false};
}

}  // namespace

bool Outline::contains(const Vector2& point) const {
  if (!closed || !box.contains(point)) return false;
  if (to_unit_circle) return (*to_unit_circle * point).squaredNorm() < 1;
  // Close to an arc its polyline may lie on the wrong side, so ask the arc itself.
  const auto [closest, best] = closest_arc(arcs, point);
  if (best.t > closest->from() && best.t < closest->to()) return (best.side > 0) == anticlockwise;
  double turned = 0;
  for (const Arc& arc : arcs) {
    for (int i = 1; i < count(arc.polyline()); ++i) {
      const Vector2 a = arc.polyline()[i - 1] - point;
      const Vector2 b = arc.polyline()[i] - point;
      turned += std::atan2(cross(a, b), a.dot(b));
    }
  }
  return std::abs(turned) > kPi;
}

/// The map to the unit circle stretches no length by more than the inverse of the ellipse's smaller radius.
double Outline::depth(const Vector2& point) const {
  if (to_unit_circle)
    return (1 - (*to_unit_circle * point).norm()) / to_unit_circle->linear().rowwise().norm().maxCoeff();
  return contains(point) ? closest_arc(arcs, point).second.distance : 0;
}

Outline outline_of(const std::vector<Vector2>& corners) {
  std::vector<Arc> arcs;
  arcs.reserve(corners.size());
  for (int i = 0; i < count(corners); ++i) arcs.emplace_back(corners[i], corners[(i + 1) % count(corners)]);
  return oriented(std::move(arcs));
}

Outline outline_of(const domain::Shape& shape, const Frame& frame) {
  const auto inward = [&](const domain::Point& point) -> Vector2 { return frame.inward(point).head<2>(); };
  if (const auto* ellipse = std::get_if<domain::Ellipse>(&shape)) return ellipse_outline(*ellipse, frame);
  if (const auto* plate = std::get_if<domain::Plate>(&shape)) {
    return {{Arc(inward(plate->from), inward(plate->to))}, false};
  }
  if (const auto* curve = std::get_if<domain::Curve>(&shape)) return curve_outline(*curve, frame);
  if (const auto* spline = std::get_if<domain::Spline>(&shape)) return spline_outline(*spline, frame, true);
  const auto all_inward = [&](const std::vector<domain::Point>& points) {
    std::vector<Vector2> result(points.size());
    std::ranges::transform(points, result.begin(), inward);
    return result;
  };
  if (const auto* tracing = std::get_if<domain::Tracing>(&shape)) {
    std::vector<Arc> arcs;
    arcs.reserve(tracing->sides.size());
    for (const std::vector<domain::Point>& side : tracing->sides) arcs.push_back(traced_arc(all_inward(side)));
    return tracing->is_open ? Outline{std::move(arcs), false} : oriented(std::move(arcs));
  }
  const auto& polygon = std::get<domain::Polygon>(shape);
  return polygon.rounding > 0 ? rounded_outline(polygon, frame) : outline_of(all_inward(polygon.points));
}

Outline section_outline(const domain::Shape& shape, double size) {
  const auto* spline = std::get_if<domain::Spline>(&shape);
  return spline != nullptr ? spline_outline(*spline, {.size = size}, false) : outline_of(shape, {.size = size});
}

double tracing_parameter(int index, int points) { return (1 - std::cos(kPi * index / (points - 1))) / 2; }

}  // namespace waveport::geometry
