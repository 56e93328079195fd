#include "core/geometry/solid/swaps.h"

#include <algorithm>

#include "core/common/numbers.h"
#include "core/geometry/solid/quadratic_cell.h"

namespace waveport::mesh {
namespace {

/// A swap must raise the worst shape by this share, so that swapping ends.
constexpr double kLeastSwapGain = 0.05;
/// An edge with more cells than this around it can seldom be removed.
constexpr int kLongestRing = 9;
/// A straight cell with less than this share of its bowed volume is flat.
constexpr double kLeastStraightShare = 1e-6;
constexpr int kSwapPasses = 3;

/// Vertices in an order that makes the Jacobian positive.
using Corners = std::array<int, 4>;

class Swapper {
 public:
  Swapper(Tetrahedra& tetrahedra, const ByVertices<Support>& supports)
      : tetrahedra_(tetrahedra), supports_(supports), at_vertex_(tetrahedra.mesh.vertices.size()) {
    const std::vector<double> signs = orientations(tetrahedra.mesh);
    for (int index = 0; const Cell& cell : tetrahedra.mesh.cells) {
      Corners corners = cell.vertices;
      if (signs[index++] < 0) std::swap(corners[0], corners[1]);
      add(corners, cell.material);
      for (int side = 0; side < 4; ++side) {
        if (cell.marks[side] != kNone) marks_[vertices_of(cell, facet_entity(3, side))] = cell.marks[side];
      }
    }
  }

  void swap_below(double poor) {
    for (int pass = 0, swaps = 1; pass < kSwapPasses && swaps > 0; ++pass) {
      swaps = 0;
      for (int index = 0; index < count(elements_); ++index) {
        if (elements_[index].is_alive && elements_[index].shape < poor && improve(index)) ++swaps;
      }
    }
    Mesh& mesh = tetrahedra_.mesh;
    mesh.cells.clear();
    mesh.patches.clear();
    for (const Element& element : elements_) {
      if (!element.is_alive) continue;
      Cell& cell = mesh.add_cell(element.corners);
      cell.material = element.material;
      for (int side = 0; side < 4; ++side) {
        const auto mark = marks_.find(vertices_of(cell, facet_entity(3, side)));
        if (mark != marks_.end()) cell.marks[side] = mark->second;
      }
    }
  }

 private:
  struct Element {
    Corners corners;
    int material;
    double shape;
    bool is_alive = true;
  };

  struct Swap {
    std::vector<int> old;
    std::vector<Corners> fresh;
    double shape = -kInfinity;                   ///< The worst of the fresh ones.
    VertexSet edge{kNone, kNone, kNone, kNone};  ///< That it removes.
  };

  void add(const Corners& corners, int material) {
    for (const int vertex : corners) at_vertex_[vertex].push_back(count(elements_));
    elements_.push_back({corners, material, Quality(node_values(tetrahedra_, corners), 1).shape});
  }

  /// Cells whose straight volumes are all positive cannot overlap.
  [[nodiscard]] double shape_of(const Corners& corners) const {
    const Quality quality(node_values(tetrahedra_, corners), 1);
    return quality.straight_volume > kLeastStraightShare * quality.volume ? quality.shape : -kInfinity;
  }

  [[nodiscard]] std::vector<int> elements_with(std::initializer_list<int> vertices) const {
    std::vector<int> found;
    std::ranges::copy_if(at_vertex_[*vertices.begin()], std::back_inserter(found), [&](int index) {
      return std::ranges::all_of(vertices,
                                 [&](int own) { return std::ranges::contains(elements_[index].corners, own); });
    });
    return found;
  }

  /// The same cell with `first` and then `second` in front.
  static Corners led_by(Corners corners, int first, int second) {
    for (const auto& [slot, vertex] : {std::pair(0, first), std::pair(1, second)}) {
      if (corners[slot] == vertex) continue;
      std::swap(corners[slot], *std::ranges::find(corners, vertex));
      std::swap(corners[2], corners[3]);
    }
    return corners;
  }

  /// The best triangles in the ring around an edge, by Klincsek's dynamic programme. Each makes a cell with either end.
  [[nodiscard]] Swap without_edge(int a, int b) const {
    Swap swap{.old = elements_with({a, b}), .edge = edge_between(a, b)};
    const int size = count(swap.old);
    if (size < 3 || size > kLongestRing || supports_.contains(swap.edge)) return swap;
    std::map<int, int> next;
    for (const int index : swap.old) {
      const Corners corners = led_by(elements_[index].corners, a, b);
      next[corners[2]] = corners[3];
    }
    std::vector<int> ring{next.begin()->first};
    while (count(ring) < size) ring.push_back(next[ring.back()]);
    const auto cells_on = [&](int i, int k, int j) {
      return std::array{Corners{a, ring[i], ring[k], ring[j]}, Corners{b, ring[j], ring[k], ring[i]}};
    };
    std::array<std::array<std::pair<double, int>, kLongestRing>, kLongestRing>
        best{};  // A shape, and the third vertex.
    for (int span = 1; span < size; ++span) {
      for (int i = 0, j = span; j < size; ++i, ++j) {
        best[i][j] = {span == 1 ? kInfinity : -kInfinity, i + 1};
        // Flat cells beside a wall may join two vertices of the ring already.
        const bool is_taken = size == 3 ? !elements_with({ring[0], ring[1], ring[2]}).empty()
                                        : span < size - 1 && !elements_with({ring[i], ring[j]}).empty();
        for (int k = i + 1; k < j && !is_taken; ++k) {
          double shape = std::min(best[i][k].first, best[k][j].first);
          for (const Corners& cell : cells_on(i, k, j))
            shape = shape > best[i][j].first ? std::min(shape, shape_of(cell)) : shape;
          if (shape > best[i][j].first) best[i][j] = {shape, k};
        }
      }
    }
    swap.shape = best[0][size - 1].first;
    for (std::vector<std::pair<int, int>> open{{0, size - 1}}; !open.empty();) {
      const auto [i, j] = open.back();
      open.pop_back();
      if (j - i < 2) continue;
      const int k = best[i][j].second;
      swap.fresh.append_range(cells_on(i, k, j));
      open.insert(open.end(), {{i, k}, {k, j}});
    }
    return swap;
  }

  /// Two cells become three around the edge between their far vertices.
  [[nodiscard]] Swap without_facet(const Corners& cell, int side) const {
    const auto [tip, u, v, w] = led_by(cell, cell[side], cell[(side + 1) % 4]);
    Swap swap{.old = elements_with({u, v, w})};
    if (count(swap.old) != 2 || marks_.contains(vertices_of({cell}, facet_entity(3, side)))) return swap;
    int far = -tip - 2 * (u + v + w);
    for (const int index : swap.old) {
      for (const int vertex : elements_[index].corners) far += vertex;
    }
    if (!elements_with({tip, far}).empty()) return swap;
    swap.fresh = {{tip, far, v, w}, {tip, u, far, w}, {tip, u, v, far}};
    swap.shape = std::min({shape_of(swap.fresh[0]), shape_of(swap.fresh[1]), shape_of(swap.fresh[2])});
    return swap;
  }

  bool improve(int index) {
    const Element element = elements_[index];
    Swap best;
    const auto consider = [&](Swap swap) {
      double before = kInfinity;
      for (const int old : swap.old) before = std::min(before, elements_[old].shape);
      if (swap.shape > std::max(best.shape, before + kLeastSwapGain * std::abs(before))) best = std::move(swap);
    };
    for (int i = 0; i < 4; ++i) {
      for (int j = 0; j < i; ++j) consider(without_edge(element.corners[i], element.corners[j]));
    }
    for (int side = 0; side < 4 && best.old.empty(); ++side) consider(without_facet(element.corners, side));
    for (const int old : best.old) {
      elements_[old].is_alive = false;
      for (const int vertex : elements_[old].corners) std::erase(at_vertex_[vertex], old);
    }
    tetrahedra_.bows.erase(best.edge);
    for (const Corners& corners : best.fresh) add(corners, element.material);
    return !best.old.empty();
  }

  Tetrahedra& tetrahedra_;
  const ByVertices<Support>& supports_;
  std::vector<Element> elements_;
  std::vector<std::vector<int>> at_vertex_;
  ByVertices<int> marks_;
};

}  // namespace

void swap_cells(Tetrahedra& tetrahedra, const ByVertices<Support>& supports, double poor) {
  Swapper(tetrahedra, supports).swap_below(poor);
}

}  // namespace waveport::mesh
