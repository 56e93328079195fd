#include "core/geometry/solid/solid_sizes.h"

#include <algorithm>

#include "core/common/numbers.h"

namespace waveport::mesh {
namespace {

/// A chord may stray from its curve by this share of the gap to the next curve. With more, the straight facets on the
/// two sides of a thin wall cross.
constexpr double kSagPerGap = 0.5;
/// However narrow the gap, a cell keeps this share of its turn. Curves that touch would otherwise get cells of no size.
constexpr double kLeastTurnShare = 0.15;
/// A gap lies along a face's normal if the cosine between them is above this.
constexpr double kAlongNormal = 0.9;
/// A face is a strip if its perimeter is this many times its width, and a curve ends a strip if it has at least this
/// share of that width.
constexpr double kStripPerimeter = 10, kStripEndShare = 0.8;
/// Cells on a strip are up to this many times as long as its curvature makes them wide. Longer ones are fewer, and need
/// a higher order. A strip that bulges into the guide is nearly a singular edge, so the field varies beside it on the
/// scale of its radius. Any other strip hardly disturbs the field.
constexpr double kReentrantAspect = 8, kStripAspect = 80;
/// Such a strip may also turn this many times as far within a cell, so that one cell spans a fillet.
constexpr double kConvexTurn = 2;
/// Within a curved face, sizes grow by this much for each unit of distance. With more, one cell may reach from the flat
/// side of an oval round its tip.
constexpr double kFaceGrowth = 0.3;

bool touch(const SampledCurve& a, const SampledCurve& b) {
  return std::ranges::find_first_of(a.vertices, b.vertices) != a.vertices.end();
}

/// For each point of a curve, the offset to the curve that a chord there would come nearest to crossing. It is zero if
/// none is near enough to set a size.
std::vector<Vector> gaps_of(const SampledCurve& curve, const SampledModel& model, double turn) {
  std::vector<Vector> gaps(curve.points.size(), Vector::Zero());
  // A gap that is wider than this sets no size. Only its part in the plane of the bend counts.
  std::vector<double> least;
  least.reserve(gaps.size());
  for (const Vector& curvature : curve.curvatures)
    least.push_back(std::min(square(turn) / (8 * kSagPerGap * curvature.norm() + kTiny), curve.length));
  const double reach = std::ranges::max(least);
  for (const auto& [tag, other] : model.curves) {
    if (other.box.squaredExteriorDistance(curve.box) > square(reach) || other.is_pole() || touch(curve, other))
      continue;
    for (int i = 0; i < count(gaps); ++i) {
      if (other.box.squaredExteriorDistance(curve.points[i]) > square(least[i])) continue;
      const double place = other.nearest_place(curve.points[i]);
      if (other.vertices[0] != other.vertices[1] && (place == 0 || place == other.steps())) continue;
      const Vector foot = other.point_at(place);
      if ((foot - curve.points[i]).norm() > 2 * least[i]) continue;
      const Vector offset = other.project(foot) - curve.points[i];
      const double width = offset.squaredNorm() / std::abs(offset.dot(curve.curvatures[i].normalized()));
      if (width < least[i]) std::tie(least[i], gaps[i]) = std::pair(width, Vector(width * offset.normalized()));
    }
  }
  return gaps;
}

double shortest_neighbour(const SampledCurve& curve, const SampledModel& model) {
  double least = kInfinity;
  for (const int face : curve.faces) {
    for (const int tag : model.faces.at(face).curves) {
      const SampledCurve& other = model.curves.at(tag);
      if (tag != curve.tag && !other.is_pole() && touch(curve, other)) least = std::min(least, other.length);
    }
  }
  return least;
}

}  // namespace

SolidSizes::SolidSizes(const SampledModel& model, const Demands& demands)
    : model_(model), demands_(demands), field_(demands.field) {
  for (const auto& [tag, curve] : model.curves) follow_curvature(curve);
  for (const auto& [tag, curve] : model.curves) {
    if (!curve.is_pole()) spread_from(curve);
  }
  for (const auto& [tag, face] : model.faces) {
    if (face.width() < demands.small) continue;
    SizeField graded(kInfinity, kFaceGrowth);
    for (const SampledFace::Sample& sample : face.samples) graded.require(sample.point, longest(face, &sample));
    for (const SampledFace::Sample& sample : face.samples) field_.require(sample.point, graded.at(sample.point));
  }
}

/// A chord of length h strays from its arc by κh²/8.
void SolidSizes::follow_curvature(const SampledCurve& curve) {
  std::vector<double>& sizes = own_[curve.tag] = std::vector(curve.points.size(), kInfinity);
  if (curve.is_straight) return;
  const std::vector<Vector> gaps = gaps_of(curve, model_, demands_.turn);
  std::vector<double> turns(sizes.size(), demands_.turn);
  for (int i = 0; i < count(sizes); ++i) {
    const double curvature = curve.curvatures[i].norm();
    if (!gaps[i].isZero(0))
      turns[i] = std::max(std::sqrt(8 * kSagPerGap * gaps[i].norm() * curvature), kLeastTurnShare * demands_.turn);
    sizes[i] = turns[i] / (curvature + kTiny);
  }
  // Where two rims run side by side, the faces behind them are the sides of a thin wall, and keep the rims' turn.
  std::vector<double> sorted = turns;
  std::ranges::sort(sorted);
  const auto median = std::ranges::find(turns, sorted[sorted.size() / 2]) - turns.begin();
  for (const int tag : curve.faces) {
    const SampledFace& face = model_.faces.at(tag);
    if (face.is_flat() || is_strip(face)) continue;
    const double cosine = face.nearest(curve.points[median]).normal.dot(gaps[median].normalized());
    double& turn = turns_.try_emplace(tag, demands_.turn).first->second;
    if (std::abs(cosine) > kAlongNormal) turn = std::min(turn, turns[median]);
  }
}

void SolidSizes::spread_from(const SampledCurve& curve) {
  std::vector<double>& sizes = own_[curve.tag];
  const auto is_ended = [&](int tag) {
    const SampledFace& face = model_.faces.at(tag);
    return is_strip(face) && curve.length > kStripEndShare * face.width() &&
           kStripPerimeter * curve.length < face.perimeter && curve.vertices[0] != curve.vertices[1];
  };
  if (const auto strip = std::ranges::find_if(curve.faces, is_ended); strip != curve.faces.end()) {
    for (double& size : sizes) size *= is_convex_strip(model_.faces.at(*strip)) ? kConvexTurn : 1;
    strip_ends_.insert(curve.tag);
    return;
  }
  for (const int tag : curve.faces) {
    const SampledFace& face = model_.faces.at(tag);
    for (int i = 0; i < count(sizes); ++i)
      sizes[i] = std::min(sizes[i], longest(face, face.is_flat() ? nullptr : &face.nearest(curve.points[i])));
  }
  // The sides of a small hole are all short. One short side among long ones is only a sliver.
  const double of_length = std::max(curve.length, shortest_neighbour(curve, model_));
  for (double place = 0; place <= curve.steps();) {
    const double size = std::min(sizes[std::lround(place)], curve.is_straight ? of_length : kInfinity);
    field_.require(curve.point_at(place), size);
    place += std::min(size / curve.length, 1.0) * curve.steps() / 2;
  }
}

double SolidSizes::along(const SampledCurve& curve, double place) const {
  return std::min(own_.at(curve.tag)[std::lround(place)], at(curve.point_at(place)));
}

bool SolidSizes::is_strip(const SampledFace& face) const {
  return face.width() < demands_.small && face.perimeter > kStripPerimeter * face.width();
}

bool SolidSizes::is_convex_strip(const SampledFace& face) const {
  return is_strip(face) && !demands_.reentrant_faces.contains(face.tag);
}

double SolidSizes::longest(const SampledFace& face, const SampledFace::Sample* sample) const {
  const auto ceiling = demands_.ceilings.find(face.tag);
  const double most = ceiling == demands_.ceilings.end() ? kInfinity : ceiling->second;
  if (sample == nullptr) return most;
  const double aspect = is_convex_strip(face) ? kStripAspect : is_strip(face) ? kReentrantAspect : 1;
  return std::min(most, aspect * demands_.turn / (sample->normal_curvature + kTiny));
}

double SolidSizes::across(const SampledFace& face, const SampledFace::Sample& sample, const Vector& point,
                          double curvature) const {
  const auto thin = turns_.find(face.tag);
  const double turn = thin != turns_.end() ? thin->second : (is_convex_strip(face) ? kConvexTurn : 1) * demands_.turn;
  return std::min({at(point), longest(face, &sample), turn / (curvature + kTiny)});
}

double SolidSizes::on(const SampledFace& face, const Vector& point) const {
  if (face.is_flat()) return std::min(at(point), longest(face, nullptr));
  const SampledFace::Sample& sample = face.nearest(point);
  // A small patch between the ends of strips, as in the corner of a box, needs no node of its own either.
  const auto is_coarse = [&](int tag) { return model_.curves.at(tag).is_pole() || strip_ends_.contains(tag); };
  if (is_strip(face) || std::ranges::all_of(face.curves, is_coarse)) return at(point);
  return across(face, sample, point, sample.normal_curvature);
}

}  // namespace waveport::mesh
