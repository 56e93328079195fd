#pragma once

namespace waveport::domain {

struct ElementType {
  int dimension, order, nodes;
};

/// By Gmsh's number. Throws InvalidInput, saying how to mesh again, for any but a complete simplex.
[[nodiscard]] ElementType element_type(int type);

}  // namespace waveport::domain
