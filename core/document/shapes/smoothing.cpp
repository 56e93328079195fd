#include "core/document/shapes/smoothing.h"

#include <algorithm>

#include "core/common/numbers.h"

namespace waveport::domain {

std::vector<Fillet> fillets_of(const Polygon& polygon) {
  const int corners = count(polygon.points);
  std::vector<Fillet> fillets;
  for (int i = 0; i < corners; ++i) {
    const Point& corner = polygon.points[i];
    const Point in = unit(difference(corner, polygon.points[(i + corners - 1) % corners]));
    const Point out = unit(difference(polygon.points[(i + 1) % corners], corner));
    const double angle = std::atan2(cross(in, out)[2], dot(in, out));
    const double setback = polygon.rounding * std::tan(std::abs(angle) / 2);
    const Point from = moved(corner, -setback, in);
    fillets.push_back({from, moved(corner, setback, out),
                       moved(from, std::copysign(polygon.rounding, angle), {-in[1], in[0], 0}), angle});
  }
  return fillets;
}

/// The cyclic system for the second derivatives has a diagonal twice the rest of its row, so each sweep of Gauss and
/// Seidel at least halves the error.
SplineCurve::SplineCurve(const Spline& spline) : points_(spline.points), curvatures_(points_.size()) {
  constexpr int kSweeps = 60;
  const int size = count(points_);
  for (int i = 0; i < size; ++i)
    knots_.push_back(knots_.back() + norm(difference(points_[(i + 1) % size], points_[i])));
  for (int step = 0; step < kSweeps * size; ++step) {
    const int i = step % size;
    const int last = (i + size - 1) % size;
    const int next = (i + 1) % size;
    const double before = knots_[last + 1] - knots_[last];
    const double after = knots_[i + 1] - knots_[i];
    const Point turn =
        difference(unit(difference(points_[next], points_[i])), unit(difference(points_[i], points_[last])));
    const Point rest = moved(moved(moved({}, 6, turn), -before, curvatures_[last]), -after, curvatures_[next]);
    curvatures_[i] = moved({}, 0.5 / (before + after), rest);
  }
}

Point SplineCurve::at(double t) const {
  t -= knots_.back() * std::floor(t / knots_.back());
  const auto i = std::upper_bound(knots_.begin() + 1, knots_.end() - 1, t) - knots_.begin() - 1;
  const auto next = (i + 1) % count(points_);
  const double length = knots_[i + 1] - knots_[i];
  const double share = (t - knots_[i]) / length;
  const auto bulge = [&](double part) { return square(length) / 6 * part * (square(part) - 1); };
  const Point chord = moved(points_[i], share, difference(points_[next], points_[i]));
  return moved(moved(chord, bulge(1 - share), curvatures_[i]), bulge(share), curvatures_[next]);
}

}  // namespace waveport::domain
