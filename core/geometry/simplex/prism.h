#pragma once

namespace waveport::simplex {

/// A vertex of a prism: one of its base's, at the bottom or at the top.
struct PrismVertex {
  int base;
  bool is_top;
};

/// A prism over a simplex of n vertices is cut into n simplices. This is one vertex of one of them, which climbs from
/// the bottom to the top at the base's vertex `part`. Neighbours agree on their diagonals if each lists its base in
/// rising order.
constexpr PrismVertex prism_vertex(int part, int vertex) {
  return vertex <= part ? PrismVertex{vertex, false} : PrismVertex{vertex - 1, true};
}

}  // namespace waveport::simplex
