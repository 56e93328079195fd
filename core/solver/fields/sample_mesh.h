#pragma once

#include <Eigen/Geometry>
#include <optional>

#include "core/common/numbers.h"
#include "core/geometry/mesh/mesh.h"

namespace waveport::solver {

/// A field on straight simplices, in the unit frame.
struct SampleMesh {
  int dimension = 2;  ///< Of the simplices.
  std::vector<mesh::Vector> points;
  std::vector<Complex> values;
  std::vector<std::array<int, 4>> cells;
};

using Slice = Eigen::Hyperplane<double, 3>;

/// The simplices, one dimension higher, between each layer of points and the next. `layers` has `base` moved to each
/// place in turn, with its values.
[[nodiscard]] SampleMesh between_layers(const SampleMesh& base, SampleMesh layers);

/// The triangles in which tetrahedra meet a plane. A face that lies in the plane is taken from the cell above it.
[[nodiscard]] SampleMesh sliced(const SampleMesh& solid, const Slice& plane);

/// The faces with which a solid touches a plane from below; none if some of it lies above.
[[nodiscard]] SampleMesh touching_from_below(const SampleMesh& solid, const Slice& plane);

/// Adds to a slice those of the `contacts` that it does not cover already. They are the walls with nothing above them.
void add_uncovered(SampleMesh& slice, const std::vector<SampleMesh>& contacts);

/// Leaves out cells that are flat, and gives the rest a positive volume, as VTK wants.
void append(SampleMesh& whole, const SampleMesh& part);

}  // namespace waveport::solver
