#include "core/geometry/solid/crossings.h"

#include <Eigen/Geometry>
#include <algorithm>
#include <optional>

#include "core/common/numbers.h"

namespace waveport::mesh {
namespace {

/// An edge lies along a triangle's plane if the sine between them is below this.
constexpr double kParallel = 1e-9;
/// Triangles with a common edge are folded if the angle between them is below this. Gmsh refuses 0.1°.
constexpr double kFolded = 4e-3;

Vector normal_of(const Triangle& triangle) {
  return (triangle.corners[1] - triangle.corners[0]).cross(triangle.corners[2] - triangle.corners[0]);
}

bool has_node(const Triangle& triangle, std::size_t node) { return std::ranges::contains(triangle.nodes, node); }

/// Where an edge of `first` that shares no node with `second` passes through it.
std::optional<Vector> piercing(const Triangle& first, const Triangle& second) {
  const Vector normal = normal_of(second);
  for (int i = 0; i < 3; ++i) {
    const int next = (i + 1) % 3;
    if (has_node(second, first.nodes[i]) || has_node(second, first.nodes[next])) continue;
    const Vector span = first.corners[next] - first.corners[i];
    if (std::abs(span.dot(normal)) <= kParallel * span.norm() * normal.norm()) continue;
    const double share = (second.corners[0] - first.corners[i]).dot(normal) / span.dot(normal);
    Vector point = first.corners[i] + share * span;
    bool is_inside = share >= 0 && share <= 1;
    for (int side = 0; side < 3 && is_inside; ++side)
      is_inside = (second.corners[side] - point).cross(second.corners[(side + 1) % 3] - point).dot(normal) >= 0;
    if (is_inside) return point;
  }
  return std::nullopt;
}

std::optional<Vector> fold(const Triangle& first, const Triangle& second) {
  const auto own_corner = [](const Triangle& own, const Triangle& other) {
    return std::ranges::min(std::array{0, 1, 2}, {}, [&](int i) { return has_node(other, own.nodes[i]); });
  };
  const int tip = own_corner(first, second);
  const Vector& foot = first.corners[(tip + 1) % 3];
  const Vector axis = first.corners[(tip + 2) % 3] - foot;
  const Vector one = axis.cross(first.corners[tip] - foot).normalized();
  const Vector other = axis.cross(second.corners[own_corner(second, first)] - foot).normalized();
  return (one - other).norm() < kFolded ? std::optional<Vector>(foot + axis / 2) : std::nullopt;
}

std::optional<Vector> crossing(const Triangle& one, const Triangle& other) {
  const auto shared = std::ranges::count_if(one.nodes, [&](std::size_t node) { return has_node(other, node); });
  if (shared == 3) return (one.corners[0] + one.corners[1] + one.corners[2]) / 3;
  if (shared == 2) return fold(one, other);
  const std::optional<Vector> point = piercing(one, other);
  return point ? point : piercing(other, one);
}

}  // namespace

/// A sweep along the longest side of their box compares each triangle with only those beside it.
std::vector<Flaw> find_crossings(std::vector<Triangle> triangles) {
  const auto box_of = [](const Triangle& own) {
    return Eigen::AlignedBox3d(own.corners[0]).extend(own.corners[1]).extend(own.corners[2]);
  };
  Eigen::AlignedBox3d whole;
  for (const Triangle& triangle : triangles) whole.extend(box_of(triangle));
  Eigen::Index axis = 0;
  whole.sizes().maxCoeff(&axis);
  std::ranges::stable_sort(triangles, {}, [&](const Triangle& own) { return box_of(own).min()[axis]; });
  std::vector<Eigen::AlignedBox3d> boxes(triangles.size());
  std::ranges::transform(triangles, boxes.begin(), box_of);
  std::vector<Flaw> flaws;
  for (int i = 0; i < count(triangles); ++i) {
    for (int j = i + 1; j < count(triangles) && boxes[j].min()[axis] <= boxes[i].max()[axis]; ++j) {
      if (!boxes[i].intersects(boxes[j])) continue;
      if (const std::optional<Vector> place = crossing(triangles[i], triangles[j]))
        flaws.push_back({*place, std::sqrt(std::min(normal_of(triangles[i]).norm(), normal_of(triangles[j]).norm()))});
    }
  }
  return flaws;
}

}  // namespace waveport::mesh
