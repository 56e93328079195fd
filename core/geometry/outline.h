#pragma once

#include <vector>

#include "core/geometry/arc.h"

namespace waveport::geometry {

/// The boundary of a plane shape, cut at its corners into smooth arcs.
struct Outline {
  std::vector<Arc> arcs;
  bool closed = true;  ///< A plate is not.
  bool anticlockwise = true;

  /// For a point that is not on the outline.
  [[nodiscard]] bool contains(const Vector2& point) const;
};

/// Of a plane shape, in `frame`. An outline of a curve evaluates its expressions, so each thread needs its own.
[[nodiscard]] Outline outline_of(const domain::Shape& shape, const Frame& frame);

[[nodiscard]] Outline outline_of(const std::vector<Vector2>& corners);

}  // namespace waveport::geometry
