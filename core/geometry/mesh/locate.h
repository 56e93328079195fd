#pragma once

#include <vector>

#include "core/common/numbers.h"
#include "core/geometry/mesh/mesh.h"

namespace waveport::mesh {

/// Finds the cell of a point. The mesh must outlive it.
class Locator {
 public:
  explicit Locator(const Mesh& mesh);

  struct Location {
    int cell = 0;
    Barycentric point = Barycentric::Unit(0);
    double inside = -kInfinity;  ///< The least coordinate: negative if the point is outside every cell.
  };

  /// The cell that holds `point`, or else the one that it is least outside. Hidden cells hold no point.
  [[nodiscard]] Location find(const Vector& point) const;
  /// Where a point is in one cell's coordinates.
  [[nodiscard]] Location in_cell(int cell, const Vector& point) const;

 private:
  const Mesh& mesh_;
  std::vector<std::pair<Vector, double>> balls_;  ///< Around each cell.
};

}  // namespace waveport::mesh
