#pragma once

#include <array>
#include <vector>

#include "core/geometry/solid/tetrahedralise.h"

namespace waveport::mesh {

/// A quadratic cell has ten nodes: the places of its vertices, and then the bows of its edges, in the order of
/// `simplex::entities`.
inline constexpr int kNodes = 10;
using NodeValues = Eigen::Matrix<double, 3, kNodes>;

[[nodiscard]] NodeValues node_values(const Tetrahedra& tetrahedra, const std::array<int, 4>& vertices);

/// Where a cell's Jacobian is judged: near each vertex, and near the middle of each edge and face.
struct CellSamples {
  std::vector<Barycentric> points;
  std::vector<Eigen::Matrix<double, kNodes, 3>> gradients;  ///< Of each node's function.
};

[[nodiscard]] const CellSamples& cell_samples();

/// The area normals of a cell's four facets. Each is the gradient of a coordinate times the determinant.
[[nodiscard]] std::array<Vector, 4> facet_normals(const Eigen::Matrix3d& jacobian);

/// How good a cell is at its worst sample. Both measures are negative where it is inside out.
struct Quality {
  /// `sign` is the one that its Jacobian should have.
  Quality(const NodeValues& values, double sign);

  double shape;            ///< 1 for a regular tetrahedron, and near 0 for a flat one.
  double stretch;          ///< The least determinant over the mean, which is 1 for any straight cell.
  double volume;           ///< That mean.
  double straight_volume;  ///< The determinant without the bows.
};

/// For each cell, the sign that its Jacobian should have. A flat cell's own says nothing, so neighbours pass it on.
[[nodiscard]] std::vector<double> orientations(const Mesh& mesh);

}  // namespace waveport::mesh
