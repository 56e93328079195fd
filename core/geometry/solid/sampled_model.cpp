#include "core/geometry/solid/sampled_model.h"

#include <gmsh.h>

#include <algorithm>

#include "core/common/numbers.h"
#include "core/geometry/solid/occ_entities.h"

namespace waveport::mesh {
namespace {

/// Samples are doubled from the fewest until a tangent turns by no more than this angle from one to the next, or until
/// they are the most. Finer samples give smoother sizes, and slow every search among them.
constexpr int kFewestCurveSteps = 16, kMostCurveSteps = 2048;
constexpr double kCurveStepTurn = 0.15;
constexpr int kFewestFaceSteps = 9, kMostFaceSamples = 2500;
constexpr double kFaceStepTurn = 0.4;
/// A shorter curve is a pole, and one that strays less from its chord is straight. OpenCASCADE works to 1e-7.
constexpr double kPoleLength = 1e-7, kStraightSag = 1e-9;
/// The Gauss–Newton method gains a digit or more with each step, since the points lie near the curve.
constexpr int kMostFootSteps = 12;
constexpr double kLeastFootStep = 1e-11;

/// The part of a curve's second derivative that turns it, for a unit speed.
Vector curvature_of(const Vector& first, const Vector& second) {
  const double speed = first.squaredNorm();
  return speed > 0 ? Vector((second - second.dot(first) / speed * first) / speed) : Vector::Zero();
}

double angle_between(const Vector& a, const Vector& b) { return std::atan2(a.cross(b).norm(), a.dot(b)); }

/// Returns the largest turn between two steps.
double sample_curve(SampledCurve& curve, int steps) {
  std::vector<double> low;
  std::vector<double> high;
  gmsh::model::getParametrizationBounds(1, curve.tag, low, high);
  curve.parameters.clear();
  for (int i = 0; i <= steps; ++i) curve.parameters.push_back(std::lerp(low[0], high[0], 1.0 * i / steps));
  std::vector<double> coordinates;
  gmsh::model::getValue(1, curve.tag, curve.parameters, coordinates);
  curve.points.clear();
  for (int i = 0; i <= steps; ++i) curve.points.emplace_back(&coordinates[3 * i]);
  curve.curvatures.assign(steps + 1, Vector::Zero());
  double most = 0;
  for (int i = 1; i < steps; ++i) {
    const Vector before = curve.points[i] - curve.points[i - 1];
    const Vector after = curve.points[i + 1] - curve.points[i];
    if (std::min(before.norm(), after.norm()) * steps < kPoleLength) continue;
    curve.curvatures[i] = 2 * (after.normalized() - before.normalized()) / (before.norm() + after.norm());
    most = std::max(most, angle_between(before, after));
  }
  curve.curvatures[0] = curve.curvatures[1];
  curve.curvatures[steps] = curve.curvatures[steps - 1];
  return most;
}

void sample_face(SampledFace& face) {
  std::vector<double> parameters;
  for (int row = 0; row < face.steps[0]; ++row) {
    for (int column = 0; column < face.steps[1]; ++column) {
      parameters.push_back(std::lerp(face.low[0], face.high[0], (row + 0.5) / face.steps[0]));
      parameters.push_back(std::lerp(face.low[1], face.high[1], (column + 0.5) / face.steps[1]));
    }
  }
  std::vector<double> points;
  std::vector<double> first;
  std::vector<double> second;
  gmsh::model::getValue(2, face.tag, parameters, points);
  gmsh::model::getDerivative(2, face.tag, parameters, first);
  gmsh::model::getSecondDerivative(2, face.tag, parameters, second);
  face.samples.clear();
  for (int i = 0; i < count(points) / 3; ++i) {
    SampledFace::Sample sample{Vector(&points[3 * i]), {}, {Vector(&first[6 * i]), Vector(&first[6 * i + 3])}, {}, 0};
    sample.normal = sample.tangents[0].cross(sample.tangents[1]).normalized();
    for (int way = 0; way < 2; ++way) {
      const Vector curvature = curvature_of(sample.tangents[way], Vector(&second[9 * i + 3 * way]));
      sample.curvatures[way] = curvature.norm();
      sample.normal_curvature = std::max(sample.normal_curvature, std::abs(curvature.dot(sample.normal)));
    }
    face.samples.push_back(sample);
  }
}

/// The largest turn of a line of the grid from one sample to the next.
double largest_turn(const SampledFace& face, int way) {
  double most = 0;
  for (const SampledFace::Sample& sample : face.samples)
    most = std::max(most, sample.curvatures[way] * sample.tangents[way].norm());
  return most * (face.high[way] - face.low[way]) / face.steps[way];
}

}  // namespace

SampledCurve::SampledCurve(int curve) : tag(curve) {
  for (int more = kFewestCurveSteps; sample_curve(*this, more) > kCurveStepTurn && more < kMostCurveSteps;) more *= 2;
  const Vector chord = (points.back() - points[0]).normalized();
  for (int i = 0; i <= steps(); ++i) {
    box.extend(points[i]);
    if (i > 0) length += (points[i] - points[i - 1]).norm();
    const Vector offset = points[i] - points[0];
    is_straight = is_straight && (offset - offset.dot(chord) * chord).norm() < kStraightSag;
  }
  if (is_straight) std::ranges::fill(curvatures, Vector::Zero());
  const std::vector<int> ends = boundary_of({{1, tag}});
  if (ends.empty()) return;
  const auto distance = [&](int vertex) {
    std::vector<double> place;
    gmsh::model::getValue(0, vertex, {}, place);
    return (Vector(place.data()) - points[0]).norm();
  };
  vertices = {ends.front(), ends.back()};
  if (distance(vertices[1]) < distance(vertices[0])) std::swap(vertices[0], vertices[1]);
}

bool SampledCurve::is_pole() const { return length < kPoleLength; }

Vector SampledCurve::point_at(double place) const {
  const int step = std::min(static_cast<int>(place), steps() - 1);
  return points[step] + (place - step) * (points[step + 1] - points[step]);
}

double SampledCurve::parameter_at(double place) const {
  return std::lerp(parameters[0], parameters.back(), place / steps());
}

double SampledCurve::nearest_place(const Vector& point) const {
  double best = 0;
  double least = kInfinity;
  for (int step = 0; step < steps(); ++step) {
    const Vector span = points[step + 1] - points[step];
    const double share = std::clamp((point - points[step]).dot(span) / (span.squaredNorm() + kTiny), 0.0, 1.0);
    const double distance = (points[step] + share * span - point).squaredNorm();
    if (distance < least) std::tie(least, best) = std::pair(distance, step + share);
  }
  return best;
}

Vector SampledCurve::project(const Vector& point) const {
  std::vector<double> parameter{parameter_at(nearest_place(point))};
  std::vector<double> position;
  std::vector<double> derivative;
  for (int step = 0; step < kMostFootSteps; ++step) {
    gmsh::model::getValue(1, tag, parameter, position);
    gmsh::model::getDerivative(1, tag, parameter, derivative);
    const Vector tangent(derivative.data());
    const double change = (point - Vector(position.data())).dot(tangent) / (tangent.squaredNorm() + kTiny);
    if (std::abs(change) * tangent.norm() < kLeastFootStep) break;
    parameter[0] = std::clamp(parameter[0] + change, parameters[0], parameters.back());
  }
  return Vector(position.data());
}

SampledFace::SampledFace(int face) : tag(face), curves(boundary_of({{2, face}})), area(mass_of({{2, face}})) {
  Entities inner;
  gmsh::model::mesh::getEmbedded(2, face, inner);
  for (const auto& [dimension, curve] : inner) {
    if (dimension == 1) inner_curves.push_back(curve);
  }
  if (flat_normal(face)) return;
  std::vector<double> least;
  std::vector<double> most;
  gmsh::model::getParametrizationBounds(2, face, least, most);
  low = {least[0], least[1]};
  high = {most[0], most[1]};
  for (steps = {kFewestFaceSteps, kFewestFaceSteps};;) {
    sample_face(*this);
    const int way = largest_turn(*this, 0) > largest_turn(*this, 1) ? 0 : 1;
    if (largest_turn(*this, way) <= kFaceStepTurn || 2 * count(samples) > kMostFaceSamples) break;
    steps[way] *= 2;
  }
}

const SampledFace::Sample& SampledFace::nearest(const Vector& point) const {
  return *std::ranges::min_element(samples, {}, [&](const Sample& own) { return (own.point - point).squaredNorm(); });
}

SampledModel::SampledModel() {
  Entities all;
  gmsh::model::getEntities(all, 2);
  for (const auto& [dimension, tag] : all) {
    int is_visible = 0;
    gmsh::model::getVisibility(dimension, tag, is_visible);
    if (is_visible == 0) continue;
    SampledFace& face = faces.try_emplace(tag, tag).first->second;
    for (const std::vector<int>* list : {&face.curves, &face.inner_curves}) {
      for (const int own : *list) {
        SampledCurve& curve = curves.try_emplace(own, own).first->second;
        curve.faces.push_back(tag);
        if (list == &face.curves) face.perimeter += curve.length;
      }
    }
  }
}

}  // namespace waveport::mesh
