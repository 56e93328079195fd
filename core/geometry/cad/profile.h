#pragma once

#include "core/geometry/cad/congruence.h"

namespace waveport::cad {

/// What a shape of revolution leaves in a half-plane through its axis. A point is its place along the axis and its
/// radius, in the domain's units.
struct Profile {
  /// As in a domain::Tracing, but in no order. Faces that continue each other round the axis give one side twice.
  using Sides = std::vector<std::vector<domain::Point>>;

  std::vector<Sides> parts;  ///< One for each solid, or one for all the surfaces.
  double misfit = 0;         ///< How far the shape strays from being round.
};

/// Nothing unless the shape is round about the axis to within `slack`. A curved side has a point at each of `shares`.
[[nodiscard]] std::optional<Profile> profile_of(const domain::Cad& shape, const Axis& axis, double slack,
                                                const std::vector<double>& shares);

}  // namespace waveport::cad
