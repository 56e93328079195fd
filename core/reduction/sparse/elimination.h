#pragma once

#include <vector>

#include "core/discretisation/fem/operator.h"

namespace waveport::reduction {

/// The order in which an operator's unknowns are eliminated, as a tree of dense fronts. It depends only on which
/// unknowns share a block, so the same order serves every λ.
struct Elimination {
  struct Front {
    std::vector<int> unknowns;  ///< In the order of elimination: its own, and then those that it updates.
    int own = 0;
    int children = 0;         ///< Each front comes straight after the subtrees of its children.
    std::vector<int> blocks;  ///< Those of the operator that are added in here.
  };

  std::vector<Front> fronts;
  double factor_bytes = 0;
  double front_bytes = 0;  ///< Of the largest front.
  double flops = 0;
};

/// Takes the unknowns inside a cell first, and the rest by minimum degree, or by nested dissection where that pays.
[[nodiscard]] Elimination plan_elimination(const fem::Operator& op);

/// The fronts from `first` to `root`, which need no other.
struct Subtree {
  int first, root;
};

/// The largest subtrees that are small enough to share evenly among so many threads, in order. None for one thread.
[[nodiscard]] std::vector<Subtree> independent_subtrees(const Elimination& elimination, int threads);

/// Numbers the unknowns and the blocks of both in the order of elimination, so that a solve runs through memory in
/// order. Returns each unknown's new number, and each block's old one.
struct Renumbering {
  std::vector<int> unknowns, blocks;
};
Renumbering renumber(fem::Operator& op, Elimination& elimination);

}  // namespace waveport::reduction
