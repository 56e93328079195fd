#pragma once

#include <memory>
#include <optional>

#include "core/document/shapes/shapes.h"

namespace waveport::cad {

/// Tests whether motions take a shape from a STEP file onto itself or onto a copy. Lengths are the domain's.
///
/// Points all over each face are moved, and each must land on a face that looks the same way. So must the points of
/// a surface's free rims. How the file divides its surfaces into faces does not matter.
class Congruence {
 public:
  explicit Congruence(domain::Cad shape);
  ~Congruence();

  [[nodiscard]] const domain::Cad& shape() const { return shape_; }

  /// The furthest that `motion`, which may reflect, takes a point of this shape from `other`. Nothing if that is more
  /// than `slack`, or if the two are not of one file.
  [[nodiscard]] std::optional<double> misfit(const domain::Motion& motion, const domain::Cad& other,
                                             double slack) const;

  /// Whether a face of it lies within `slack` of a plane.
  [[nodiscard]] bool has_face_in(const domain::Point& point, const domain::Point& normal, double slack) const;

 private:
  struct Faces;
  domain::Cad shape_;
  std::unique_ptr<Faces> faces_;
};

/// A line, by a point and a unit vector.
struct Axis {
  domain::Point point, direction;
};

/// Where a symmetry of a shape may lie: the axes of its faces, with no direction twice, and its principal axes of
/// inertia, which go last and pass through its centre of mass.
[[nodiscard]] std::vector<Axis> likely_axes(const domain::Cad& shape);

}  // namespace waveport::cad
