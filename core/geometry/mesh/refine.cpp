#include "core/geometry/mesh/refine.h"

#include <algorithm>
#include <map>
#include <set>

#include "core/common/numbers.h"

namespace waveport::mesh {
namespace {

Edge edge(int a, int b) { return std::minmax(a, b); }

/// Orders edges by length, and equal ones alike in every cell.
std::pair<double, Edge> rank(const Mesh& mesh, int a, int b) {
  return {(mesh.vertices[a] - mesh.vertices[b]).norm(), edge(a, b)};
}

std::pair<double, Edge> longest(const Mesh& mesh, const Cell& cell) {
  std::pair<double, Edge> best{-1, {}};
  for_each_edge(mesh, cell, [&](int a, int b) { best = std::max(best, rank(mesh, a, b)); });
  return best;
}

class Cutter {
 public:
  Cutter(Mesh& mesh, std::vector<EdgeCut> cuts) : mesh_(mesh), first_new_(count(mesh.vertices)) {
    std::ranges::stable_sort(cuts, std::greater(), [&](const EdgeCut& cut) { return rank(mesh, cut.from, cut.to); });
    for (const EdgeCut& cut : cuts) {
      if (turn_.emplace(edge(cut.from, cut.to), count(cuts_)).second) cuts_.push_back(cut);
    }
    mesh.vertices.resize(mesh.vertices.size() + cuts_.size());
  }

  void divide(const Cell& cell, std::vector<Cell>& parts) {
    int first = count(cuts_);
    for_each_edge(mesh_, cell, [&](int a, int b) {
      if (const auto found = turn_.find(edge(a, b)); found != turn_.end()) first = std::min(first, found->second);
    });
    if (first == count(cuts_)) {
      parts.push_back(cell);
      return;
    }
    const EdgeCut& cut = cuts_[first];
    const auto slot = [&](int vertex) { return std::ranges::find(cell.vertices, vertex) - cell.vertices.begin(); };
    const auto from = slot(cut.from);
    const auto to = slot(cut.to);
    const Barycentric point = (1 - cut.share) * cell.corners.col(from) + cut.share * cell.corners.col(to);
    mesh_.vertices[first_new_ + first] = mesh_.patches[cell.patch].at(point).position;
    for (const auto& [kept, moved] : {std::pair(from, to), std::pair(to, from)}) {
      Cell part = cell;
      part.vertices[moved] = first_new_ + first;
      part.corners.col(moved) = point;
      part.marks[kept] = kNone;
      divide(part, parts);
    }
  }

 private:
  Mesh& mesh_;
  int first_new_;
  std::vector<EdgeCut> cuts_;
  std::map<Edge, int> turn_;
};

}  // namespace

void for_each_edge(const Mesh& mesh, const Cell& cell, const std::function<void(int, int)>& visit) {
  for (int i = 1; i <= mesh.dimension; ++i) {
    for (int j = 0; j < i; ++j) visit(cell.vertices[j], cell.vertices[i]);
  }
}

double longest_edge(const Mesh& mesh, const Cell& cell) { return longest(mesh, cell).first; }

void cut_edges(Mesh& mesh, std::vector<EdgeCut> cuts) {
  if (cuts.empty()) return;
  Cutter cutter(mesh, std::move(cuts));
  std::vector<Cell> parts;
  for (const Cell& cell : mesh.cells) cutter.divide(cell, parts);
  mesh.cells = std::move(parts);
}

bool bisect(Mesh& mesh, const std::function<bool(const Cell&)>& too_coarse) {
  std::set<Edge> marked;
  for (const Cell& cell : mesh.cells) {
    if (too_coarse(cell)) marked.insert(longest(mesh, cell).second);
  }
  for (std::size_t before = 0; before != marked.size();) {
    before = marked.size();
    for (const Cell& cell : mesh.cells) {
      bool touched = false;
      for_each_edge(mesh, cell, [&](int a, int b) { touched = touched || marked.contains(edge(a, b)); });
      if (touched) marked.insert(longest(mesh, cell).second);
    }
  }
  std::vector<EdgeCut> cuts;
  cuts.reserve(marked.size());
  for (const auto& [from, to] : marked) cuts.push_back({from, to, 0.5});
  cut_edges(mesh, cuts);
  return !marked.empty();
}

bool halve(Mesh& mesh, const std::function<bool(const Cell&)>& too_coarse) {
  if (mesh.dimension == 2) return bisect(mesh, too_coarse);
  std::vector<EdgeCut> cuts;
  for (const Cell& cell : mesh.cells) {
    const double length = too_coarse(cell) ? longest_edge(mesh, cell) : kInfinity;
    for_each_edge(mesh, cell, [&](int a, int b) {
      if ((mesh.vertices[a] - mesh.vertices[b]).norm() >= length) cuts.push_back({a, b, 0.5});
    });
  }
  cut_edges(mesh, cuts);
  return !cuts.empty();
}

}  // namespace waveport::mesh
