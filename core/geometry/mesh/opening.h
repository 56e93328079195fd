#pragma once

#include <array>
#include <memory>
#include <optional>
#include <vector>

#include "core/geometry/mesh/mesh.h"

namespace waveport::mesh {

/// An end where it meets its reference plane, in the unit frame: all that its transverse modes depend on.
struct Opening {
  Vector at;                          ///< On the axis; in the plane, midway between the walls.
  Vector direction;                   ///< Outward.
  Vector up;                          ///< The z axis in the plane, so that `across` is the direction turned by +90°.
  double width = 0;                   ///< In 3-D, the largest extent of the section.
  std::array<domain::Wall, 2> walls;  ///< In the plane, at s = 0 and at s = width. In 3-D, the first is all round.
  /// In 3-D: the section as a closed plane domain in coordinates (p, q), in the file's units.
  std::shared_ptr<const domain::Domain> section;
  double misfit = 0;  ///< How far the end of a mesh file strays from its reference plane.
  /// Of a space, `at` and `width` are the centre and the diameter of its core, and `direction` is its polar axis.
  bool is_space = false;

  [[nodiscard]] Vector across() const {
    return {up.y() * direction.z() - up.z() * direction.y(), up.z() * direction.x() - up.x() * direction.z(),
            up.x() * direction.y() - up.y() * direction.x()};
  }
};

/// That of a drawn end or face, which must have been placed.
[[nodiscard]] Opening opening_of(const domain::Domain& domain, const domain::End& end);

/// That of the narrowest end, and at most 1.
[[nodiscard]] double narrowest_width(const std::vector<Opening>& openings);

/// Throws InvalidInput that names both ends.
[[noreturn]] void refuse_overlapping_ends(const domain::End& first, const domain::End& second);

}  // namespace waveport::mesh
