#pragma once

#include <Eigen/Core>
#include <vector>

#include "core/geometry/mesh/mesh.h"

namespace waveport::fem {

/// The singular functions of a cell, which follow its polynomials; see simplex/singular_basis.h.
struct Enrichment {
  Enrichment(const mesh::Mesh& mesh, const mesh::Cell& cell);

  simplex::Entity vertices = 0;  ///< Those on singular edges.
  std::array<double, 4> exponents{};

  /// How far the facet opposite `side` reaches from its singular vertices: its shortest edge that leaves them.
  [[nodiscard]] double depth(const mesh::Mesh& mesh, const mesh::Cell& cell, int side) const;
};

/// The degree of each of a cell's functions.
[[nodiscard]] std::vector<int> degrees_of(const mesh::Mesh& mesh, const mesh::Cell& cell);

/// Continuous piecewise polynomials, with any singular functions, that vanish on Dirichlet walls. An entity has the
/// least order of its cells. They may jump across a sheet.
struct Space {
  int size = 0;
  /// For each cell, the unknown of each of its functions; kNone where that function
  /// is left out.
  std::vector<std::vector<int>> unknowns;
};

/// The mesh's cells must list their vertices in rising order. It also vanishes on each mirror whose bit is set in
/// `odd`.
[[nodiscard]] Space build_space(const mesh::Mesh& mesh, unsigned odd = 0);

/// All of a cell's functions.
[[nodiscard]] simplex::Table functions_at(const mesh::Mesh& mesh, const mesh::Cell& cell,
                                          std::span<const mesh::Barycentric> points);

/// The rows of `coefficients` for one cell's functions.
[[nodiscard]] Eigen::MatrixXd coefficients_in(const Space& space, int cell, const Eigen::MatrixXd& coefficients);

/// The functions whose coefficients are the columns of `coefficients`, at points of one cell: a row for each point.
[[nodiscard]] Eigen::MatrixXd values_at(const mesh::Mesh& mesh, const Space& space, int cell,
                                        std::span<const mesh::Barycentric> points, const Eigen::MatrixXd& coefficients);

}  // namespace waveport::fem
