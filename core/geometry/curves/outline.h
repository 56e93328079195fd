#pragma once

#include <optional>
#include <vector>

#include "core/geometry/curves/arc.h"

namespace waveport::geometry {

/// The boundary of a plane shape, cut at its corners into smooth arcs.
struct Outline {
  std::vector<Arc> arcs;
  bool closed = true;  ///< A plate is not.
  bool anticlockwise = true;
  bool is_convex = false;  ///< Known only of ellipses and polygons.
  Box box;                 ///< Of one that is closed.
  /// Of an ellipse, the map that takes it to the unit circle.
  std::optional<Eigen::Transform<double, 2, Eigen::AffineCompact>> to_unit_circle;

  /// For a point that is not on the outline.
  [[nodiscard]] bool contains(const Vector2& point) const;
  /// Positive inside, where it is at most the distance to the outline.
  [[nodiscard]] double depth(const Vector2& point) const;
};

/// Of a plane shape that is no compound, in `frame`. An outline of a curve evaluates its expressions, so each thread
/// needs its own.
[[nodiscard]] Outline outline_of(const domain::Shape& shape, const Frame& frame);

[[nodiscard]] Outline outline_of(const std::vector<Vector2>& corners);

/// The same for a section of a solid. A spline is then two arcs and not one for each span, which would make as many
/// narrow faces.
[[nodiscard]] Outline section_outline(const domain::Shape& shape, double size);

/// A curved side is traced at this many points, which follow half of a circle to rounding.
inline constexpr int kTracedPoints = 33;

/// Where a side of a domain::Tracing has its point `index`, from 0 to 1.
[[nodiscard]] double tracing_parameter(int index, int points);

}  // namespace waveport::geometry
