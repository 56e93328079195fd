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

/// The triangles in which tetrahedra meet a plane.
[[nodiscard]] SampleMesh sliced(const SampleMesh& solid, const Slice& plane);

/// Leaves out cells that are flat, and gives the rest a positive volume, as VTK wants.
void append(SampleMesh& whole, const SampleMesh& part);

}  // namespace waveport::solver
