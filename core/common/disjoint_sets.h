#pragma once

#include <numeric>
#include <vector>

namespace waveport {

/// Union-find over 0 .. size − 1.
class DisjointSets {
 public:
  explicit DisjointSets(int size) : parent_(size) { std::iota(parent_.begin(), parent_.end(), 0); }

  int root(int item) {
    while (parent_[item] != item) item = parent_[item] = parent_[parent_[item]];
    return item;
  }

  void join(int a, int b) {
    const int target = root(b);
    parent_[root(a)] = target;
  }

 private:
  std::vector<int> parent_;
};

}  // namespace waveport
