#include "core/geometry/curves/arc.h"

#include <algorithm>
#include <map>

#include "core/common/bracket.h"
#include "core/common/numbers.h"

namespace waveport::geometry {
namespace {

/// Golden section narrows a valley to the root of rounding in this many steps, past which it is flat.
constexpr int kValleySteps = 40;
/// A side of the polyline is halved, up to so many times, while the arc strays from it by this share of its length. A
/// finer polyline slows every search along it.
constexpr double kMostStray = 0.02;
constexpr int kMostHalvings = 12;
/// The arc is also tried this far along a side, since an S-bend passes through its middle.
constexpr double kOffMiddle = 0.27;
/// An arc's box allows for a bulge of this share of a side, which is five times what was let stray.
constexpr double kMostBulge = 0.1;
/// A tangent is a central difference over this share of the range, which balances rounding against curvature.
constexpr double kTangentStep = 1e-6;
/// Samples nearer than this share of the range are one. Two that differ by rounding would look like a valley.
constexpr double kSameSample = 1e-4;

/// How far along a segment the point nearest to `point` lies, from 0 to 1.
double share_along(const Vector2& from, const Vector2& to, const Vector2& point) {
  const double length_squared = (to - from).squaredNorm();
  return length_squared == 0 ? 0 : std::clamp((point - from).dot(to - from) / length_squared, 0.0, 1.0);
}

/// The minimum of a function with one valley, by golden section.
double valley(const std::function<double(double)>& f, double low, double high) {
  constexpr double kShare = 0.381966011250105;
  double inner = std::lerp(low, high, kShare);
  double at_inner = f(inner);
  for (int step = 0; step < kValleySteps; ++step) {
    const double other = std::lerp(inner, high, kShare);
    const double at_other = f(other);
    if (at_other < at_inner) {
      low = inner;
      inner = other;
      at_inner = at_other;
    } else {
      high = low;
      low = other;
    }
  }
  return inner;
}

}  // namespace

Arc::Arc(const Vector2& from, const Vector2& to)
    : position_([from, to](double t) -> Vector2 { return from + t * (to - from); }),
      straight_(true),
      knots_{0, 1},
      polyline_{from, to} {
  find_box();
}

Arc::Arc(std::function<Vector2(double)> position, double from, double to, bool periodic)
    : position_(std::move(position)), periodic_(periodic), knots_{from}, polyline_{at(from)} {
  constexpr int kSpans = 23;  // A prime, so that no common wiggle falls in step with the samples.
  for (int i = 1; i <= kSpans; ++i) follow(knots_.back(), std::lerp(from, to, static_cast<double>(i) / kSpans), 0);
  find_box();
}

void Arc::follow(double from, double to, int depth) {
  const Vector2 start = polyline_.back();
  const Vector2 end = at(to);
  const auto strays = [&](double share) {
    return (at(std::lerp(from, to, share)) - start - share * (end - start)).norm() > kMostStray * (end - start).norm();
  };
  if (depth < kMostHalvings && (strays(0.5) || strays(kOffMiddle))) {
    follow(from, (from + to) / 2, depth + 1);
    follow((from + to) / 2, to, depth + 1);
    return;
  }
  knots_.push_back(to);
  polyline_.push_back(end);
}

void Arc::find_box() {
  for (int i = 1; i < count(polyline_); ++i) box_.extend(box_around(polyline_[i - 1], polyline_[i], bulge(i - 1)));
}

double Arc::bulge(int side) const {
  return straight_ ? 0 : kMostBulge * (polyline_[side + 1] - polyline_[side]).norm();
}

Vector2 Arc::tangent(double t) const {
  if (straight_) return (polyline_[1] - polyline_[0]).normalized();
  const double step = kTangentStep * (to() - from());
  if (periodic_) return (at(t + step) - at(t - step)).normalized();
  return (at(std::min(t + step, to())) - at(std::max(t - step, from()))).normalized();
}

Arc::Nearest Arc::nearest(const Vector2& point) const {
  const auto result = [&](double t) {
    const Vector2 offset = point - at(t);
    return Nearest{t, offset.norm(), cross(tangent(t), offset)};
  };
  if (straight_) return result(share_along(polyline_[0], polyline_[1], point));
  int best = 0;
  double least = kInfinity;
  for (int i = 0; i + 1 < count(polyline_); ++i) {
    const Vector2& start = polyline_[i];
    const Vector2& end = polyline_[i + 1];
    const double distance = (start + share_along(start, end, point) * (end - start) - point).squaredNorm();
    if (distance < least) std::tie(least, best) = std::pair(distance, i);
  }
  const double span = knots_[best + 1] - knots_[best];
  const double low = periodic_ ? knots_[best] - span : knots_[std::max(best - 1, 0)];
  const double high = periodic_ ? knots_[best + 1] + span : knots_[std::min(best + 2, count(knots_) - 1)];
  const auto receding = [&](double t) { return (at(t) - point).dot(tangent(t)); };
  if (receding(low) >= 0) return result(low);
  if (receding(high) <= 0) return result(high);
  return result(bracketed_root(receding, low, high));
}

Arc Arc::part(double from, double to) const {
  return straight_ ? Arc(at(from), at(to)) : Arc(position_, from, to, false);
}

bool Arc::may_come_within(const Vector2& point, double distance) const {
  return (box_.min() - point).cwiseMax(point - box_.max()).maxCoeff() <= distance;
}

std::vector<Vector2> meeting_points(const Arc& a, const Arc& b) {
  if (!a.box().intersects(box_around(b.box().min(), b.box().max(), kCoincident))) return {};
  if (a.is_straight() && !b.is_straight()) return meeting_points(b, a);

  // The meetings are the zeros of the signed distance to b along a. Sample it at the knots of both.
  const auto offset = [&](double t) { return b.nearest(a.at(t)).side; };
  std::map<double, double> samples;
  for (const double t : a.knots()) samples[t] = offset(t);
  if (a.is_periodic()) samples[a.to() + a.knots()[1] - a.from()] = offset(a.knots()[1]);
  for (int i = 0; !b.is_straight() && i < count(b.polyline()); ++i) {
    const double t = a.nearest(b.polyline()[i]).t;
    const auto above = samples.lower_bound(t - kSameSample * (a.to() - a.from()));
    if (above == samples.end() || above->first > t + kSameSample * (a.to() - a.from())) samples[t] = offset(t);
  }
  const auto sign = [](double value) { return std::abs(value) <= kCoincident ? 0 : value > 0 ? 1 : -1; };

  // A touch, or two close crossings, hides in a valley between samples of one sign.
  std::vector<std::pair<double, double>> list(samples.begin(), samples.end());
  for (int i = 0; !a.is_straight() && i < count(list); ++i) {
    const auto [low, before] = list[std::max(i - 1, 0)];
    const auto [high, after] = list[std::min(i + 1, count(list) - 1)];
    const double side = sign(list[i].second);
    const double height = side * list[i].second;
    if (side == 0 || side * before < height || side * after < height) continue;
    if (height > (a.at(high) - a.at(low)).norm()) continue;
    const double t = valley([&](double s) { return side * offset(s); }, low, high);
    if (sign(offset(t)) != side) samples[t] = offset(t);
  }

  list.assign(samples.begin(), samples.end());
  const auto same_touch = [&](const auto& first, const auto& second) {
    return sign(first.second) == 0 && sign(second.second) == 0 &&
           (a.at(first.first) - a.at(second.first)).norm() < kTouchUncertainty;
  };
  list.erase(std::unique(list.begin(), list.end(), same_touch), list.end());
  std::vector<Vector2> points;
  const auto consider = [&](double t) {
    if (b.nearest(a.at(t)).distance <= 2 * kCoincident) points.push_back(a.at(t));
  };
  for (int i = 1; i < count(list); ++i) {
    const int before = sign(list[i - 1].second);
    const int here = sign(list[i].second);
    const int after = i + 1 < count(list) ? sign(list[i + 1].second) : 0;
    if (before * here < 0) consider(bracketed_root(offset, list[i - 1].first, list[i].first));
    if (here != 0 || before * after == 0) continue;
    consider(before == after ? list[i].first : bracketed_root(offset, list[i - 1].first, list[i + 1].first));
  }
  return points;
}

}  // namespace waveport::geometry
