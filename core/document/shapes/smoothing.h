#pragma once

#include "core/document/shapes/shapes.h"

namespace waveport::domain {

/// The arc that replaces a corner of a rounded polygon. A corner that is straight has none.
struct Fillet {
  Point from, to, center;
  double angle = 0;  ///< Positive if it turns left.
};

/// One for each corner.
[[nodiscard]] std::vector<Fillet> fillets_of(const Polygon& polygon);

/// A spline ready to evaluate, for any parameter.
class SplineCurve {
 public:
  explicit SplineCurve(const Spline& spline);

  /// The parameter of each point, and then the period.
  [[nodiscard]] const std::vector<double>& knots() const { return knots_; }
  [[nodiscard]] Point at(double t) const;

 private:
  std::vector<Point> points_, curvatures_;  ///< The second derivatives at the points.
  std::vector<double> knots_{0};
};

}  // namespace waveport::domain
