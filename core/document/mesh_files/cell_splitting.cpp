#include "core/document/mesh_files/cell_splitting.h"

#include <algorithm>

#include "core/common/limits.h"
#include "core/common/numbers.h"

namespace waveport::domain {
namespace {

/// A node that is off by less than this share of its cell's size is off by rounding.
constexpr double kStraight = 1e-11;
/// On a triangle, a bilinear map has this degree, and a biquadratic one this.
constexpr int kWarpedOrder = 2;
constexpr int kCurvedOrder = 4;
constexpr int kPyramidCorners = 5;

using Corners = std::vector<int>;

/// A kind of cell, in Gmsh's numbering. After the corners come a node for each edge, and one for each face of four.
struct Kind {
  std::vector<Point> corners;
  std::vector<Corners> edges, faces;
};

const Kind& kind_of(const ElementType& type) {
  static const std::map<int, Kind> kinds{
      {4, {{{0, 0, 0}, {1, 0, 0}, {1, 1, 0}, {0, 1, 0}}, {{0, 1}, {1, 2}, {2, 3}, {3, 0}}, {{0, 1, 2, 3}}}},
      {5,
       {{{0, 0, 0}, {1, 0, 0}, {1, 1, 0}, {0, 1, 0}, {0, 0, 1}},
        {{0, 1}, {0, 3}, {0, 4}, {1, 2}, {1, 4}, {2, 3}, {2, 4}, {3, 4}},
        {{0, 1, 2, 3}, {0, 1, 4}, {1, 2, 4}, {2, 3, 4}, {3, 0, 4}}}},
      {6,
       {{{0, 0, 0}, {1, 0, 0}, {0, 1, 0}, {0, 0, 1}, {1, 0, 1}, {0, 1, 1}},
        {{0, 1}, {0, 2}, {0, 3}, {1, 2}, {1, 4}, {2, 5}, {3, 4}, {3, 5}, {4, 5}},
        {{0, 1, 4, 3}, {0, 3, 5, 2}, {1, 2, 5, 4}, {0, 1, 2}, {3, 4, 5}}}},
      {8,
       {{{0, 0, 0}, {1, 0, 0}, {1, 1, 0}, {0, 1, 0}, {0, 0, 1}, {1, 0, 1}, {1, 1, 1}, {0, 1, 1}},
        {{0, 1}, {0, 3}, {0, 4}, {1, 2}, {1, 5}, {2, 3}, {2, 6}, {3, 7}, {4, 5}, {4, 7}, {5, 6}, {6, 7}},
        {{0, 3, 2, 1}, {0, 1, 5, 4}, {0, 4, 7, 3}, {1, 2, 6, 5}, {2, 3, 7, 6}, {4, 5, 6, 7}}}}};
  return kinds.at(type.corners);
}

/// The map of one cell: a function for each corner, and products of two of those that bend its edges and faces.
class CellMap {
 public:
  CellMap(const MeshFile& file, const AnyElement& cell) : kind(kind_of(cell.type)) {
    for (const int node : cell.element.nodes) nodes_.push_back(file.points[node]);
    size_ = extent(nodes_);
    if (cell.type.order == 1) return;
    int next = count(kind.corners);
    for (const Corners& edge : kind.edges) bend(edge[0], edge[1], 4, nodes_[next++]);
    for (const Corners& face : kind.faces) {
      if (count(face) == 4)
        bend(face[0], face[2], square(4), next < count(nodes_) ? nodes_[next++] : serendipity_middle(face));
    }
  }

  const Kind& kind;

  [[nodiscard]] bool is_curved() const { return !bends_.empty(); }

  [[nodiscard]] Point at(const Point& place) const {
    const std::vector<double> weights = corner_functions(place);
    Point sum{};
    for (int i = 0; i < count(weights); ++i) sum = moved(sum, weights[i], nodes_[i]);
    for (const Bend& bend : bends_) sum = moved(sum, weights[bend.first] * weights[bend.second], bend.offset);
    return sum;
  }

  /// How far the middle of the line between two corners must be from the chord's to lie on a face that is not flat.
  [[nodiscard]] Point warp(int a, int b) const {
    for (const Corners& face : kind.faces) {
      const auto joins = [&](int i) { return std::minmax(face[i], face[i + 2]) == std::minmax(a, b); };
      if (count(face) < 4 || !(joins(0) || joins(1))) continue;
      const Point first = difference(nodes_[face[2]], nodes_[face[0]]);
      const Point second = difference(nodes_[face[3]], nodes_[face[1]]);
      const Point offset = difference(at(middle(a, b)), moved(nodes_[a], 0.5, difference(nodes_[b], nodes_[a])));
      if (std::abs(dot(offset, unit(cross(first, second)))) > kStraight * (norm(first) + norm(second))) return offset;
    }
    return {};
  }

 private:
  struct Bend {
    int first, second;
    Point offset;
  };

  [[nodiscard]] Point middle(int a, int b) const {
    return moved(kind.corners[a], 0.5, difference(kind.corners[b], kind.corners[a]));
  }

  [[nodiscard]] std::vector<double> corner_functions(const Point& place) const {
    const auto [x, y, z] = place;
    if (count(kind.corners) == 6)
      return {(1 - x - y) * (1 - z), x * (1 - z), y * (1 - z), (1 - x - y) * z, x * z, y * z};
    if (count(kind.corners) == kPyramidCorners) {
      const double twist = z < 1 ? x * y / (1 - z) : 0;
      return {1 - x - y - z + twist, x - twist, twist, y - twist, z};
    }
    std::vector<double> weights(kind.corners.size(), 1);
    for (int i = 0; i < count(weights); ++i) {
      for (int axis = 0; axis < 3; ++axis) weights[i] *= kind.corners[i][axis] > 0 ? place[axis] : 1 - place[axis];
    }
    return weights;
  }

  /// Of a face with no node of its own: half the sum of its edges' nodes, less a quarter of that of its corners.
  [[nodiscard]] Point serendipity_middle(const Corners& face) const {
    Point sum{};
    for (int i = 0; i < 4; ++i)
      sum = moved(moved(sum, 0.5, at(middle(face[i], face[(i + 1) % 4]))), -1.0 / 4, nodes_[face[i]]);
    return sum;
  }

  void bend(int first, int second, double scale, const Point& node) {
    const Point offset = difference(node, at(middle(first, second)));
    if (norm(offset) > kStraight * size_) bends_.push_back({first, second, moved({}, scale, offset)});
  }

  std::vector<Point> nodes_;
  double size_;
  std::vector<Bend> bends_;
};

std::vector<Corners> triangles_of(Corners face, const std::vector<int>& nodes) {
  if (count(face) == 3) return {face};
  std::ranges::rotate(face, std::ranges::min_element(face, {}, [&](int corner) { return nodes[corner]; }));
  return {{face[0], face[1], face[2]}, {face[0], face[2], face[3]}};
}

/// A cell of the plane has no face to share, so it is cut along the diagonal that leaves the better triangles.
std::vector<Corners> halves_of(const MeshFile& file, const std::vector<int>& nodes) {
  const auto corner = [&](int i) {
    const auto side = [&](int to) { return unit(difference(file.points[nodes[to % 4]], file.points[nodes[i]])); };
    return cross(side(i + 1), side(i + 3));
  };
  const Point normal = cross(difference(file.points[nodes[2]], file.points[nodes[0]]),
                             difference(file.points[nodes[3]], file.points[nodes[1]]));
  const auto worst = [&](int i) { return std::min(dot(corner(i), normal), dot(corner(i + 2), normal)); };
  if (worst(1) >= worst(0)) return {{0, 1, 2}, {0, 2, 3}};
  return {{1, 2, 3}, {1, 3, 0}};
}

std::vector<Corners> tetrahedra_of(const Kind& kind, const std::vector<int>& nodes) {
  const int apex =
      static_cast<int>(std::min_element(nodes.begin(), nodes.begin() + count(kind.corners)) - nodes.begin());
  std::vector<Corners> result;
  for (const Corners& face : kind.faces) {
    if (std::ranges::contains(face, apex)) continue;
    for (const Corners& base : triangles_of(face, nodes)) result.push_back({apex, base[0], base[1], base[2]});
  }
  return result;
}

/// Where any cell is curved, all follow their maps. Otherwise only faces that are not flat do, which keeps most
/// simplices straight.
void add_simplex(MeshFile& file, const AnyElement& cell, const CellMap& map, const Corners& corners, bool follows_map) {
  MeshFile::Element simplex{follows_map && map.is_curved() ? kCurvedOrder : kWarpedOrder, {}, cell.element.groups};
  for (const int corner : corners) simplex.nodes.push_back(cell.element.nodes[corner]);
  const double size = norm(difference(file.points[simplex.nodes[0]], file.points[simplex.nodes[1]]));
  const std::vector<std::array<int, 4>> nodes = lagrange_nodes(file.dimension, simplex.order);
  std::vector<Point> points;
  bool is_straight = true;
  for (int node = count(corners); node < count(nodes); ++node) {
    Point place{};
    Point straight{};
    Corners ends;
    for (int i = 0; i < count(corners); ++i) {
      const double share = static_cast<double>(nodes[node][i]) / simplex.order;
      place = moved(place, share, map.kind.corners[corners[i]]);
      straight = moved(straight, share, file.points[simplex.nodes[i]]);
      if (share > 0) ends.push_back(corners[i]);
    }
    points.push_back(follows_map           ? map.at(place)
                     : file.dimension == 3 ? moved(straight, 1, map.warp(ends[0], ends[1]))
                                           : straight);
    is_straight = is_straight && norm(difference(points.back(), straight)) <= kStraight * size;
  }
  if (is_straight) simplex.order = 1;
  for (int i = 0; !is_straight && i < count(points); ++i) {
    simplex.nodes.push_back(count(file.points));
    file.points.push_back(points[i]);
  }
  file.cells.push_back(std::move(simplex));
  // A curved simplex takes as much memory as a straight one for each of its points.
  limits::kMeshCells.check(std::max(count(file.cells), count(file.points)), "or more simplices or nodes in the mesh");
}

}  // namespace

void set_simplices(MeshFile& file, std::vector<AnyElement> cells, std::vector<AnyElement> facets) {
  const bool follows_map = std::ranges::any_of(
      cells, [&](const AnyElement& cell) { return !cell.type.is_simplex() && CellMap(file, cell).is_curved(); });
  for (AnyElement& cell : cells) {
    if (cell.type.is_simplex()) {
      file.cells.push_back(std::move(cell.element));
      continue;
    }
    const CellMap map(file, cell);
    const std::vector<int>& nodes = cell.element.nodes;
    for (const Corners& corners : file.dimension == 2 ? halves_of(file, nodes) : tetrahedra_of(map.kind, nodes))
      add_simplex(file, cell, map, corners, follows_map);
  }
  for (AnyElement& facet : facets) {
    if (facet.type.is_simplex()) {
      file.facets.push_back(std::move(facet.element));
      continue;
    }
    const std::vector<int>& nodes = facet.element.nodes;
    for (const Corners& half : triangles_of({0, 1, 2, 3}, nodes))
      file.facets.push_back({1, {nodes[half[0]], nodes[half[1]], nodes[half[2]]}, facet.element.groups});
  }
}

}  // namespace waveport::domain
