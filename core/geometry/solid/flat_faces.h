#pragma once

#include "core/document/domain.h"
#include "core/geometry/solid/occ_entities.h"

namespace waveport::mesh {

/// Faces of a body that lie side by side in one plane, in the unit frame.
struct FlatFace {
  Entities faces;
  Vector normal;  ///< Towards either side.
  /// Closed chains of sides, the outer one first. A side has the points of a domain::Tracing.
  std::vector<std::vector<std::vector<Vector>>> loops;

  /// The middle of the box around the outer loop, along `across` and `up`.
  [[nodiscard]] Vector middle(const Vector& across, const Vector& up) const;
  /// As a plane shape about `at`, with its lengths multiplied by `size`. Circles and polygons are recognised.
  [[nodiscard]] domain::Shape section(const Vector& at, const Vector& across, const Vector& up, double size) const;
  /// The distance from a point in its plane to its rim; negative outside it.
  [[nodiscard]] double clearance(const Vector& point) const;
  /// A point that is well inside it.
  [[nodiscard]] Vector inner_point() const;
};

/// Those of some volumes in the model of a GmshSession, which this synchronises.
[[nodiscard]] std::vector<FlatFace> flat_faces_of(const Entities& volumes);

/// The one that holds the `face` of an end. Throws InvalidInput if there is not just one.
[[nodiscard]] FlatFace face_of(const std::vector<FlatFace>& faces, const domain::End& end,
                               const domain::Domain& domain);

}  // namespace waveport::mesh
