#include "core/document/mesh_files/mesh_plane.h"

#include <algorithm>
#include <cmath>
#include <numeric>

#include "core/common/errors.h"

namespace waveport::domain {
namespace {

/// A mesh is parallel to a coordinate plane if its nodes are level to within this share of its size, which is the
/// distance at which two points of a domain are one.
constexpr double kLevel = 1e-9;

/// Nodes may leave their plane by this share of the mesh's size, which allows for coordinates of four digits. The
/// misfit is counted in every error; a larger share would take shallow shells for planes.
constexpr double kMostMisfit = 1e-3;

/// An earlier axis must be nearer the normal by this factor to be taken for it, so that rounding does not choose the
/// coordinates of a plane at 45°.
constexpr double kClearLead = 1.01;

Point axis_vector(int axis) {
  Point vector{};
  vector[axis] = 1;
  return vector;
}

bool is_level(const std::vector<Point>& points, int axis) {
  const double margin = kLevel * extent(points);
  return std::ranges::all_of(points,
                             [&](const Point& point) { return std::abs(point[axis] - points[0][axis]) <= margin; });
}

/// The sum of the cells' normals, weighted by area. Cells may be listed in either sense, so each is turned to agree
/// with the largest. The rounding of inner nodes cancels in the sum.
Point mean_normal(const MeshFile& file) {
  std::vector<Point> normals;
  normals.reserve(file.cells.size());
  for (const MeshFile::Element& cell : file.cells) {
    const Point& corner = file.points[cell.nodes[0]];
    normals.push_back(
        cross(difference(file.points[cell.nodes[1]], corner), difference(file.points[cell.nodes[2]], corner)));
  }
  const Point largest = std::ranges::max(normals, {}, norm);
  if (norm(largest) == 0) throw InvalidInput("none of its triangles has any area; mesh it again");
  Point sum{};
  for (const Point& normal : normals) sum = moved(sum, dot(normal, largest) < 0 ? -1 : 1, normal);
  return unit(sum);
}

MeshFile::Plane plane_of(const MeshFile& file) {
  Point normal = mean_normal(file);
  int steepest = 2;
  for (const int axis : {1, 0}) {
    if (std::abs(normal[axis]) > kClearLead * std::abs(normal[steepest])) steepest = axis;
  }
  const bool level = is_level(file.points, steepest);
  if (level) normal = axis_vector(steepest);
  const auto less_part_along = [](const Point& along, const Point& vector) {
    return unit(moved(vector, -dot(vector, along), along));
  };
  const Point first = less_part_along(normal, axis_vector(steepest == 0 ? 1 : 0));
  const Point second = less_part_along(first, less_part_along(normal, axis_vector(steepest == 2 ? 1 : 2)));
  const auto height = [&](const Point& point) { return dot(point, normal); };
  const auto [low, high] = std::ranges::minmax(file.points, {}, height);
  const double misfit = level ? 0 : (height(high) - height(low)) / 2;
  return {moved({}, std::midpoint(height(low), height(high)), normal), first, second, misfit};
}

}  // namespace

void lay_flat(MeshFile& file) {
  if (is_level(file.points, 2)) {
    for (Point& point : file.points) point[2] = 0;
    return;
  }
  const MeshFile::Plane plane = plane_of(file);
  if (!(plane.misfit <= kMostMisfit * extent(file.points))) {
    throw InvalidInput(
        "it is a surface mesh: it has no tetrahedra, and its triangles are not in one plane. Mesh the inside with "
        "gmsh -3, and put it in a Physical Volume, since Gmsh saves only the elements of physical groups");
  }
  for (Point& point : file.points) point = {dot(point, plane.first), dot(point, plane.second), 0};
  file.plane = plane;
}

}  // namespace waveport::domain
