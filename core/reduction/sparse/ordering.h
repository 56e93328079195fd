#pragma once

#include <vector>

namespace waveport::reduction {

/// An undirected graph with no loops. The neighbours of v are `neighbours[starts[v]]` up to those of v + 1.
struct Graph {
  std::vector<int> starts{0}, neighbours, weights;
};

/// The vertices in an order of little fill, by SuiteSparse's approximate minimum degree.
[[nodiscard]] std::vector<int> minimum_degree(const Graph& graph);

/// The same by METIS's nested dissection, which takes longer to find and is far better in a solid.
[[nodiscard]] std::vector<int> nested_dissection(Graph graph);

}  // namespace waveport::reduction
