#pragma once

#include <Eigen/Core>
#include <vector>

#include "core/mesh/mesh.h"

namespace waveport::fem {

/// Continuous piecewise polynomials that vanish on Dirichlet walls. An entity has the least order of its cells.
struct Space {
  int size = 0;
  /// For each cell, the unknown of each column of simplex::tabulate at the cell's order; kNone where that function
  /// is left out.
  std::vector<std::vector<int>> unknowns;
};

/// The mesh's cells must list their vertices in rising order.
[[nodiscard]] Space build_space(const mesh::Mesh& mesh);

/// The functions whose coefficients are the columns of `coefficients`, at points of one cell: a row for each point.
[[nodiscard]] Eigen::MatrixXd values_at(const mesh::Mesh& mesh, const Space& space, int cell,
                                        std::span<const mesh::Barycentric> points, const Eigen::MatrixXd& coefficients);

}  // namespace waveport::fem
