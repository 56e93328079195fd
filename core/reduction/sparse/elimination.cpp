#include "core/reduction/sparse/elimination.h"

#include <amd.h>
#include <metis.h>

#include <algorithm>
#include <mutex>
#include <numeric>
#include <utility>
#include <vector>

#include "core/common/errors.h"
#include "core/common/numbers.h"

namespace waveport::reduction {
namespace {

constexpr int kNone = -1;
/// Nested dissection takes about as long for each vertex as this many flops of factorising, so it is tried only where
/// minimum degree leaves more.
constexpr double kDissectionFlops = 5e5;
/// Relaxed amalgamation: a front joins its parent if that stores no more zeros than this share of its entries,
/// plus this number. Fewer fronts save overhead, and zeros slow every solve.
constexpr double kZeroShare = 0.08;
constexpr double kFreeZeros = 24;

/// An undirected graph with no loops. The neighbours of v are `neighbours[starts[v]]` up to those of v + 1.
struct Graph {
  std::vector<int> starts{0}, neighbours, weights;
};

/// The vertices in an order of little fill, by SuiteSparse's approximate minimum degree.
std::vector<int> minimum_degree(const Graph& graph) {
  std::vector<int> order(graph.weights.size());
  std::iota(order.begin(), order.end(), 0);
  if (graph.neighbours.empty()) return order;
  const int status =
      amd_order(count(order), graph.starts.data(), graph.neighbours.data(), order.data(), nullptr, nullptr);
  if (status == AMD_OUT_OF_MEMORY) throw std::bad_alloc();
  require(status >= AMD_OK, "AMD accepts the graph");
  return order;
}

/// The same by METIS's nested dissection, which takes longer to find and is far better in a solid.
std::vector<int> nested_dissection(Graph graph) {
  if (graph.neighbours.empty()) return minimum_degree(graph);
  static std::mutex mutex;  // METIS's random numbers are global, and the same domain must give the same model.
  const std::lock_guard lock(mutex);
  int size = count(graph.weights);
  std::vector<int> order(size);
  std::vector<int> places(size);
  const int status = METIS_NodeND(&size, graph.starts.data(), graph.neighbours.data(), graph.weights.data(), nullptr,
                                  order.data(), places.data());
  if (status == METIS_ERROR_MEMORY) throw std::bad_alloc();
  require(status == METIS_OK, "METIS accepts the graph");
  return order;
}

/// Supervariables: unknowns that lie in the same blocks, such as those of one edge, are eliminated together.
struct Groups {
  std::vector<std::vector<int>> unknowns, blocks;  ///< Of each group.
  std::vector<std::vector<int>> of_block;

  explicit Groups(const fem::Operator& op) : of_block(op.blocks.size()) {
    // Each block splits every group that it meets into the part inside it and the part outside.
    std::vector<int> group(op.size, 0);
    std::vector<std::pair<int, int>> inside{{kNone, 0}};  // For each group: the last block that split it, and the part.
    for (int block = 0; block < count(op.blocks); ++block) {
      for (const int unknown : op.blocks[block].unknowns) {
        if (unknown < 0) continue;
        if (inside[group[unknown]].first != block) {
          inside[group[unknown]] = {block, count(inside)};
          inside.emplace_back(kNone, 0);
        }
        group[unknown] = inside[group[unknown]].second;
      }
    }
    std::vector<int> number(inside.size(), kNone);
    for (int unknown = 0; unknown < op.size; ++unknown) {
      if (number[group[unknown]] == kNone) {
        number[group[unknown]] = count(unknowns);
        unknowns.emplace_back();
      }
      unknowns[number[group[unknown]]].push_back(unknown);
    }
    blocks.resize(unknowns.size());
    for (int block = 0; block < count(op.blocks); ++block) {
      for (const int unknown : op.blocks[block].unknowns) {
        if (unknown < 0 || unknowns[number[group[unknown]]][0] != unknown) continue;
        blocks[number[group[unknown]]].push_back(block);
        of_block[block].push_back(number[group[unknown]]);
      }
    }
  }

  /// The graph of the groups that are `shared`, in their order.
  [[nodiscard]] Graph graph(const std::vector<int>& shared) const {
    std::vector<int> vertex(unknowns.size(), kNone);
    for (int v = 0; v < count(shared); ++v) vertex[shared[v]] = v;
    std::vector<int> seen_from(unknowns.size(), kNone);
    Graph result;
    for (const int group : shared) {
      seen_from[group] = group;
      for (const int block : blocks[group]) {
        for (const int other : of_block[block]) {
          if (vertex[other] != kNone && std::exchange(seen_from[other], group) != group)
            result.neighbours.push_back(vertex[other]);
        }
      }
      std::sort(result.neighbours.begin() + result.starts.back(), result.neighbours.end());
      result.starts.push_back(count(result.neighbours));
      result.weights.push_back(count(unknowns[group]));
    }
    return result;
  }
};

/// The elimination tree for one order of the groups. Within it a group goes by its place in that order.
class Tree {
 public:
  Tree(const Groups& groups, std::vector<int> order)
      : groups_(groups), order_(std::move(order)), nodes_(order_.size()), seen_from_(order_.size(), kNone) {
    std::vector<int> place(order_.size());
    for (int i = 0; i < count(order_); ++i) place[order_[i]] = i;
    for (int block = 0; block < count(groups.of_block); ++block) {
      if (groups.of_block[block].empty()) continue;
      const int first = std::ranges::min(groups.of_block[block], {}, [&](int group) { return place[group]; });
      nodes_[place[first]].blocks.push_back(block);
    }
    for (int i = 0; i < count(nodes_); ++i) {
      seen_from_[i] = i;
      for (const int block : nodes_[i].blocks) {
        for (const int group : groups.of_block[block]) reach(i, place[group]);
      }
      eliminate(i);
    }
  }

  [[nodiscard]] double flops() const {
    double sum = 0;
    for (const Node& node : nodes_)
      sum += node.width * (square(node.width) / 3 + node.depth * (node.width + node.depth));
    return sum;
  }

  [[nodiscard]] Elimination fronts() const {
    const std::vector<int> visits = postorder();
    std::vector<int> turn(nodes_.size());
    int next = 0;
    for (const int visit : visits) {
      for (const int own : nodes_[visit].own) turn[own] = next++;
    }
    Elimination result{.flops = flops()};
    for (const int visit : visits) {
      const Node& node = nodes_[visit];
      std::vector<int> members = node.own;
      members.append_range(node.updated);
      std::ranges::sort(members, {}, [&](int member) { return turn[member]; });
      Elimination::Front& front = result.fronts.emplace_back(
          Elimination::Front{{}, static_cast<int>(node.width), count(node.children), node.blocks});
      for (const int member : members)
        front.unknowns.insert(front.unknowns.end(), unknowns_of(member).begin(), unknowns_of(member).end());
      result.factor_bytes += sizeof(double) * node.width * (node.width + node.depth);
      result.front_bytes = std::max(result.front_bytes, sizeof(double) * square(node.width + node.depth));
    }
    return result;
  }

 private:
  struct Node {
    std::vector<int> own, updated, children, blocks;
    double width = 0, depth = 0;  ///< The unknowns in `own` and in `updated`. A node that joined its parent has none.
    double zeros = 0;
  };

  [[nodiscard]] const std::vector<int>& unknowns_of(int place) const { return groups_.unknowns[order_[place]]; }

  void reach(int from, int to) {
    if (std::exchange(seen_from_[to], from) == from) return;
    nodes_[from].updated.push_back(to);
    nodes_[from].depth += count(unknowns_of(to));
  }

  void eliminate(int place) {
    Node& node = nodes_[place];
    node.own = {place};
    node.width = count(unknowns_of(place));
    for (const int child : node.children) {
      for (const int other : nodes_[child].updated) reach(place, other);
    }
    std::vector<int> children = std::exchange(node.children, {});
    std::ranges::stable_sort(children, std::greater(), [&](int child) { return nodes_[child].depth; });
    for (const int index : children) {
      Node& child = nodes_[index];
      const double zeros = child.zeros + node.zeros + child.width * (node.width + node.depth - child.depth);
      const double width = child.width + node.width;
      if (zeros > kFreeZeros + kZeroShare * width * (width / 2 + node.depth)) {
        node.children.push_back(index);
        continue;
      }
      for (const auto list : {&Node::own, &Node::children, &Node::blocks})
        (node.*list).insert((node.*list).begin(), (child.*list).begin(), (child.*list).end());
      node.width = width;
      node.zeros = zeros;
      child = {};
    }
    if (!node.updated.empty()) nodes_[std::ranges::min(node.updated)].children.push_back(place);
  }

  /// With a stack of its own, because the tree of a long guide is as deep as the guide is long.
  [[nodiscard]] std::vector<int> postorder() const {
    std::vector<int> waiting;
    for (int i = 0; i < count(nodes_); ++i) {
      if (nodes_[i].width > 0 && nodes_[i].updated.empty()) waiting.push_back(i);
    }
    std::vector<int> visits;
    while (!waiting.empty()) {
      visits.push_back(waiting.back());
      waiting.pop_back();
      waiting.insert(waiting.end(), nodes_[visits.back()].children.begin(), nodes_[visits.back()].children.end());
    }
    std::ranges::reverse(visits);
    return visits;
  }

  const Groups& groups_;
  std::vector<int> order_;
  std::vector<Node> nodes_;
  std::vector<int> seen_from_;
};

}  // namespace

Elimination plan_elimination(const fem::Operator& op) {
  const Groups groups(op);
  std::vector<int> inner;
  std::vector<int> shared;
  for (int group = 0; group < count(groups.blocks); ++group)
    (groups.blocks[group].size() == 1 ? inner : shared).push_back(group);
  const auto tree_for = [&](const std::vector<int>& vertices) {
    std::vector<int> order = inner;
    for (const int vertex : vertices) order.push_back(shared[vertex]);
    return Tree(groups, std::move(order));
  };
  const Graph graph = groups.graph(shared);
  const Tree by_degree = tree_for(minimum_degree(graph));
  if (by_degree.flops() < kDissectionFlops * count(groups.blocks)) return by_degree.fronts();
  const Tree dissected = tree_for(nested_dissection(graph));
  return (dissected.flops() < by_degree.flops() ? dissected : by_degree).fronts();
}

std::vector<Subtree> independent_subtrees(const Elimination& elimination, int threads) {
  // More of them even out the threads' work, and leave more fronts above them.
  constexpr double kSubtreesPerThread = 4;
  // Assembling an entry of a front takes as long as eliminating this many columns from it.
  constexpr double kAssemblyColumns = 40;
  if (threads == 1) return {};
  std::vector<double> before{0};
  for (const Elimination::Front& front : elimination.fronts)
    before.push_back(before.back() + square(count(front.unknowns)) * (front.own + kAssemblyColumns));
  std::vector<int> firsts;  // Of the subtrees whose parents are still to come.
  std::vector<Subtree> result;
  for (int root = 0; root < count(elimination.fronts); ++root) {
    const int children = elimination.fronts[root].children;
    const int first = children == 0 ? root : firsts[count(firsts) - children];
    firsts.resize(count(firsts) - children);
    firsts.push_back(first);
    if (before[root + 1] - before[first] > before.back() / (kSubtreesPerThread * threads)) continue;
    while (!result.empty() && result.back().first >= first) result.pop_back();
    result.push_back({first, root});
  }
  return result;
}

Renumbering renumber(fem::Operator& op, Elimination& elimination) {
  Renumbering result{std::vector<int>(op.size), {}};
  std::vector<bool> placed(op.blocks.size());
  int next = 0;
  for (Elimination::Front& front : elimination.fronts) {
    for (int i = 0; i < front.own; ++i) result.unknowns[front.unknowns[i]] = next++;
    for (int& block : front.blocks) {
      placed[block] = true;
      result.blocks.push_back(std::exchange(block, count(result.blocks)));
    }
  }
  for (int block = 0; block < count(placed); ++block) {
    if (!placed[block]) result.blocks.push_back(block);
  }
  const auto update = [&](std::vector<int>& unknowns) {
    for (int& unknown : unknowns) unknown = unknown < 0 ? unknown : result.unknowns[unknown];
  };
  for (Elimination::Front& front : elimination.fronts) update(front.unknowns);
  std::vector<fem::Operator::Block> blocks;
  blocks.reserve(op.blocks.size());
  for (const int block : result.blocks) update(blocks.emplace_back(std::move(op.blocks[block])).unknowns);
  op.blocks = std::move(blocks);
  update(op.loaded);
  for (Eigen::VectorXd* values : {&op.scales, &op.fineness}) (*values)(result.unknowns) = Eigen::VectorXd(*values);
  return result;
}

}  // namespace waveport::reduction
