#pragma once

#include <Eigen/Geometry>
#include <functional>
#include <vector>

#include "core/geometry/curves/frame.h"

namespace waveport::geometry {

using Vector2 = Eigen::Vector2d;
using Box = Eigen::AlignedBox2d;

/// Points of the unit frame that are nearer than this are one point.
inline constexpr double kCoincident = 1e-9;

/// Where arcs touch, rounding moves the meeting along them by up to the square root of that.
inline constexpr double kTouchUncertainty = 3e-5;

inline double cross(const Vector2& a, const Vector2& b) { return a.x() * b.y() - a.y() * b.x(); }
inline Vector2 left_of(const Vector2& a) { return {-a.y(), a.x()}; }

/// It holds all that is within `margin` of a segment.
inline Box box_around(const Vector2& from, const Vector2& to, double margin) {
  return {from.cwiseMin(to) - Vector2::Constant(margin), from.cwiseMax(to) + Vector2::Constant(margin)};
}

/// An exact smooth curve in the plane, with a polyline that follows it closely enough to start searches from.
class Arc {
 public:
  struct Nearest {
    double t;
    double distance;
    double side;  ///< The distance to the tangent line there, positive on the left.
  };

  Arc(const Vector2& from, const Vector2& to);
  /// A periodic arc may be evaluated beyond its range.
  Arc(std::function<Vector2(double)> position, double from, double to, bool periodic);

  [[nodiscard]] Vector2 at(double t) const { return position_(t); }
  [[nodiscard]] Vector2 tangent(double t) const;  ///< A unit vector.
  [[nodiscard]] Nearest nearest(const Vector2& point) const;
  [[nodiscard]] Arc part(double from, double to) const;
  [[nodiscard]] bool may_come_within(const Vector2& point, double distance) const;
  /// How far the arc may stray from a side of its polyline.
  [[nodiscard]] double bulge(int side) const;

  [[nodiscard]] double from() const { return knots_.front(); }
  [[nodiscard]] double to() const { return knots_.back(); }
  [[nodiscard]] double middle() const { return (from() + to()) / 2; }
  [[nodiscard]] bool is_straight() const { return straight_; }
  [[nodiscard]] bool is_periodic() const { return periodic_; }
  [[nodiscard]] const std::vector<double>& knots() const { return knots_; }
  [[nodiscard]] const std::vector<Vector2>& polyline() const { return polyline_; }
  [[nodiscard]] const Box& box() const { return box_; }

 private:
  void follow(double from, double to, int depth);
  void find_box();

  std::function<Vector2(double)> position_;
  bool straight_ = false;
  bool periodic_ = false;
  std::vector<double> knots_;
  std::vector<Vector2> polyline_;
  Box box_;
};

/// Points where two arcs cross or touch. Stretches that they share give none: those end at the arcs' ends.
[[nodiscard]] std::vector<Vector2> meeting_points(const Arc& a, const Arc& b);

}  // namespace waveport::geometry
