#include "core/geometry/plane/plane_sizes.h"

#include <algorithm>

#include "core/common/numbers.h"

namespace waveport::mesh {
namespace {

using geometry::Arc;
using geometry::Vector2;
using Piece = PlaneLayout::Piece;

// At coarseness 1, each of these leaves about a twentieth of the error for each order gained.
constexpr double kTurn = 0.72;         // The angle that one element may span on a curve.
constexpr double kPerGap = 1.5;        // Size across a gap between two walls.
constexpr double kPerClearance = 0.6;  // Size at a corner, against the distance to the next feature.
constexpr double kGrowth = 0.6;        // Of the size, for each unit of distance from a feature.

/// Elements on a curve follow the coarseness only so far, past which they save few unknowns and begin to tangle.
constexpr double kCoarsestTurn = 1.25;
constexpr double kLeastSize = 1e-8;
/// A wall faces a point that it sees at more than this sine. One that it sees at a glance forms no gap with it.
constexpr double kLeastFacing = 0.3;
/// A curve asks for sizes at steps of this share of them, and its cells are counted in steps of this share. Shorter
/// steps follow the sizes more closely, and take longer.
constexpr double kSampleStep = 0.6, kCountStep = 0.25;
/// A parameter is not halved below this, which is near its rounding.
constexpr double kLeastParameterStep = 1e-13;
/// A piece gets no further cell for less than this share of one.
constexpr double kSpareCell = 0.15;

class Sizer {
 public:
  Sizer(const PlaneLayout& layout, const Wavelength& wavelength, const Options& options)
      : layout_(layout),
        wavelength_(wavelength),
        options_(options),
        field_(wavelength.free_size(), kGrowth * options.coarseness) {}

  SizeField sizes() {
    for (const Piece& piece : layout_.pieces) {
      for (const int vertex : piece.ends) {
        const double size = options_.coarseness * kPerClearance * clearance(vertex);
        field_.require(lifted(layout_.vertices[vertex]), std::max(size, kLeastSize));
      }
    }
    for (const Piece& piece : layout_.pieces) {
      const std::vector<double>& knots = piece.arc.knots();
      for (int i = 1; i < count(knots); ++i) sample(piece, knots[i - 1], knots[i]);
    }
    return std::move(field_);
  }

 private:
  [[nodiscard]] double clearance(int vertex) const {
    double least = kInfinity;
    for (const Piece& piece : layout_.pieces) {
      const Vector2& here = layout_.vertices[vertex];
      if (piece.ends[0] != vertex && piece.ends[1] != vertex && piece.arc.may_come_within(here, least))
        least = std::min(least, piece.arc.nearest(here).distance);
      // The other tip of a lone plate is a feature too, though it lies on no other piece.
      for (const int end : piece.ends)
        least = std::min(least, end == vertex ? kInfinity : (layout_.vertices[end] - here).norm());
    }
    return least;
  }

  /// Whether the guide lies on the side of `piece` that `offset` points to, seen from parameter t.
  static bool faces(const Piece& piece, double t, const Vector2& offset) {
    const double side = geometry::cross(piece.arc.tangent(t), offset.normalized());
    return std::abs(side) > kLeastFacing && piece.materials[side > 0 ? 0 : 1] != kNone;
  }

  [[nodiscard]] double size_at(const Piece& piece, double t, double radius) const {
    const Vector2 point = piece.arc.at(t);
    const Boundary& boundary = layout_.mesh.boundaries[piece.mark];
    double size =
        std::min(wavelength_.wall_size(boundary.wall), std::min(options_.coarseness, kCoarsestTurn) * kTurn * radius);
    if (boundary.kind == Boundary::Kind::kCut) size = std::min(size, options_.ends[boundary.end].size);
    for (const int material : piece.materials) {
      if (material > 0)
        size = std::min(size, wavelength_.boundary_size(layout_.mesh.materials[material], lifted(point)));
    }
    for (const Piece& other : layout_.pieces) {
      if (std::ranges::find_first_of(piece.ends, other.ends) != piece.ends.end()) continue;
      if (!other.arc.may_come_within(point, size)) continue;
      const Arc::Nearest near = other.arc.nearest(point);
      const Vector2 offset = other.arc.at(near.t) - point;
      // Across a thin obstacle the field is free to jump, but the chords of its two sides must not cross.
      size = std::min(size, 2 * std::sqrt(radius * near.distance));
      if (faces(piece, t, offset)) size = std::min(size, options_.coarseness * kPerGap * near.distance);
    }
    return std::max(size, kLeastSize);
  }

  void sample(const Piece& piece, double from, double to) {
    check_unknowns(++samples_ / 2, options_.order - options_.wave_orders, 2);
    const double t = (from + to) / 2;
    const Vector2 a = piece.arc.at(from);
    const Vector2 middle = piece.arc.at(t);
    const Vector2 b = piece.arc.at(to);
    const double chord = (b - a).norm();
    const double bend = 2 * std::abs(geometry::cross(middle - a, b - a));
    const double radius =
        piece.arc.is_straight() || bend == 0 ? kInfinity : chord * (middle - a).norm() * (b - middle).norm() / bend;
    const double size = size_at(piece, t, radius);
    field_.require(lifted(middle), size);
    if (chord <= kSampleStep * std::min(size, field_.at(lifted(middle))) || to - from < kLeastParameterStep) return;
    sample(piece, from, t);
    sample(piece, t, to);
  }

  const PlaneLayout& layout_;
  const Wavelength& wavelength_;
  const Options& options_;
  SizeField field_;
  double samples_ = 0;
};

/// Appends parameters up to `to`, each with the number of elements that belong before it.
void measure(const Arc& arc, const SizeField& sizes, double to, std::vector<std::pair<double, double>>& steps) {
  const auto [from, before] = steps.back();
  const double middle = (from + to) / 2;
  const double elements = (arc.at(to) - arc.at(from)).norm() / sizes.at(lifted(arc.at(middle)));
  if (elements < kCountStep || to - from < kLeastParameterStep) {
    steps.emplace_back(to, before + elements);
    return;
  }
  measure(arc, sizes, middle, steps);
  measure(arc, sizes, to, steps);
}

}  // namespace

SizeField plane_sizes(const PlaneLayout& layout, const Wavelength& wavelength, const Options& options) {
  return Sizer(layout, wavelength, options).sizes();
}

std::vector<double> divide(const Arc& arc, const SizeField& sizes) {
  std::vector<std::pair<double, double>> steps{{arc.from(), 0}};
  for (int i = 1; i < count(arc.knots()); ++i) measure(arc, sizes, arc.knots()[i], steps);
  const double total = steps.back().second;
  // A curve gets two elements at least, so that its chord never doubles a straight piece between the same points.
  const int elements = std::max(arc.is_straight() ? 1 : 2, static_cast<int>(std::ceil(total - kSpareCell)));
  std::vector<double> parameters{arc.from()};
  for (int i = 1, step = 1; i < elements; ++i) {
    const double wanted = total * i / elements;
    while (steps[step].second < wanted) ++step;
    const auto [from, before] = steps[step - 1];
    parameters.push_back(std::lerp(from, steps[step].first, (wanted - before) / (steps[step].second - before)));
  }
  parameters.push_back(arc.to());
  return parameters;
}

}  // namespace waveport::mesh
