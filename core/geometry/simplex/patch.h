#pragma once

#include <Eigen/Core>
#include <functional>
#include <vector>

#include "core/geometry/simplex/basis.h"

namespace waveport::simplex {

using Vector = Eigen::Vector3d;

/// A curved simplex: the affine map to its corners, plus hierarchical functions on the entities that bend.
/// Neighbours that bend a shared entity to the same target meet exactly.
class Patch {
 public:
  struct Placement {
    Vector position;
    Eigen::Matrix3d jacobian;  ///< Column i is the derivative in l_{i+1}.
  };

  /// Where a point of an entity belongs, given its coordinates in the patch and where it is now.
  using Target = std::function<Vector(const Barycentric& point, const Vector& now)>;

  explicit Patch(const std::vector<Vector>& corners);

  /// Fits `entity` to `target` by least squares with polynomials of `order`, once its own sides are bent.
  /// Returns the largest misfit.
  double bend(Entity entity, int order, const Target& target);

  [[nodiscard]] Placement at(const Barycentric& point) const;
  /// The degree of its map.
  [[nodiscard]] int order() const;
  [[nodiscard]] bool is_affine() const { return bends_.empty(); }

  /// The least Jacobian determinant over a dense sample, as a share of the straight simplex's. Not positive if
  /// the patch is tangled.
  [[nodiscard]] double least_stretch() const;
  /// The same as a share of another determinant.
  [[nodiscard]] double least_stretch(double determinant) const;

 private:
  struct Bend {
    Entity entity;
    int order;
    Eigen::Matrix3Xd coefficients;
  };

  int dimension_;
  Vector origin_;
  Eigen::Matrix3d edges_;  ///< Completed by the z axis in the plane.
  std::vector<Bend> bends_;
};

}  // namespace waveport::simplex
