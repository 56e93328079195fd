#pragma once

#include <array>
#include <optional>

#include "core/geometry/cad/congruence.h"

namespace waveport::symmetry {

/// Draws round shapes from STEP files in a half-plane through their axis.
///
/// A file gives one radius with different rounding in different faces, and a document gives it again. The plane's
/// mesher would see slivers there, so each corner is moved to the places and radii that are already known.
class CadFlattener {
 public:
  /// Lengths that differ by up to `slack` are one.
  CadFlattener(const cad::Axis& axis, double slack) : axis_(axis), slack_(slack) {}

  /// A point of the half-plane, with each coordinate moved to a known one that is near. Any other becomes known.
  [[nodiscard]] domain::Point snapped(domain::Point point);

  /// Nothing if the shape is not round about the axis.
  [[nodiscard]] std::optional<domain::Shape> flattened(const domain::Cad& shape);

  /// The most that the shapes so far may be off, in the plane.
  [[nodiscard]] double misfit() const { return out_of_round_ + moved_; }

 private:
  using Side = std::vector<domain::Point>;

  [[nodiscard]] std::vector<Side> distinct(std::vector<Side> sides);

  cad::Axis axis_;
  double slack_;
  std::array<std::vector<double>, 2> known_{{{}, {0}}};  ///< Places along the axis, and radii.
  double out_of_round_ = 0, moved_ = 0;
};

}  // namespace waveport::symmetry
