#pragma once
#include <array>
#include <vector>

namespace waveport::domain {

struct ElementType {
  int dimension, order, nodes;
  int corners = dimension + 1;  ///< With the dimension, this tells the kind of cell.

  [[nodiscard]] bool is_simplex() const { return corners == dimension + 1; }
};

/// By Gmsh's number. Throws InvalidInput, saying how to mesh again, for one that is not supported.
[[nodiscard]] ElementType element_type(int type);

/// The nodes of a Lagrange simplex, as barycentric coordinates times `order`. They are in Gmsh's order, but for
/// tetrahedra above the second order, which no file has.
[[nodiscard]] std::vector<std::array<int, 4>> lagrange_nodes(int dimension, int order);

}  // namespace waveport::domain
