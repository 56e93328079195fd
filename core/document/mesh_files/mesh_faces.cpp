#include "core/document/mesh_files/mesh_faces.h"

#include <algorithm>

#include "core/common/disjoint_sets.h"
#include "core/common/numbers.h"

namespace waveport::domain {
namespace {

/// Facets are of one face if their normals differ by less than this angle. It allows for rounded coordinates, and is
/// far below the angle between the facets of any curved wall.
constexpr double kSameAngle = 2e-3;

using Nodes = std::vector<int>;

Nodes without(Nodes nodes, int place) {
  nodes.erase(nodes.begin() + place);
  return nodes;
}

std::vector<Nodes> outer_facets(const MeshFile& file) {
  std::map<Nodes, int> uses;
  for (const MeshFile::Element& cell : file.cells) {
    Nodes corners(cell.nodes.begin(), cell.nodes.begin() + file.dimension + 1);
    std::ranges::sort(corners);
    for (int side = 0; side <= file.dimension; ++side) ++uses[without(corners, side)];
  }
  std::vector<Nodes> facets;
  for (const auto& [facet, cells] : uses) {
    if (cells == 1) facets.push_back(facet);
  }
  return facets;
}

Point normal_of(const MeshFile& file, const Nodes& facet) {
  const auto edge = [&](int i) { return difference(file.points[facet[i]], file.points[facet[0]]); };
  return unit(cross(edge(1), count(facet) == 2 ? Point{0, 0, 1} : edge(2)));
}

bool holds(const MeshFile& file, const Nodes& facet, const Point& point, double slack) {
  const Point normal = normal_of(file, facet);
  for (int i = 0; i < count(facet); ++i) {
    const Point& from = file.points[facet[i]];
    const Point along = unit(difference(file.points[facet[(i + 1) % count(facet)]], from));
    if (dot(difference(point, from), count(facet) == 2 ? along : cross(normal, along)) < -slack) return false;
  }
  return std::abs(dot(difference(point, file.points[facet[0]]), normal)) <= slack;
}

}  // namespace

int group_of_face(MeshFile& file, Point point, const Node& node) {
  if (file.plane) point = {dot(point, file.plane->first), dot(point, file.plane->second), 0};
  const std::vector<Nodes> facets = outer_facets(file);
  const double slack = kFaceSlack * extent(file.points);
  const auto is_held = [&](const Nodes& facet) { return holds(file, facet, point, slack); };
  const auto seed = std::ranges::find_if(facets, is_held);
  if (seed == facets.end()) node.fail("this point lies on no face of the mesh's boundary");
  const Point normal = normal_of(file, *seed);
  DisjointSets faces(count(facets));
  std::map<Nodes, int> at_ridge;
  for (int i = 0; i < count(facets); ++i) {
    if (norm(cross(normal_of(file, facets[i]), normal)) > kSameAngle) {
      if (is_held(facets[i]))
        node.fail("this point lies on an edge of the mesh; move it inside the face that you mean");
      continue;
    }
    for (int side = 0; side < file.dimension; ++side)
      faces.join(i, at_ridge.try_emplace(without(facets[i], side), i).first->second);
  }
  int group = -1;  // A file's own groups are not negative.
  while (file.groups.contains({file.dimension - 1, group})) --group;
  file.groups[{file.dimension - 1, group}] = "";
  std::set<Nodes> chosen;
  for (int i = 0; i < count(facets); ++i) {
    if (faces.root(i) == faces.root(static_cast<int>(seed - facets.begin()))) chosen.insert(facets[i]);
  }
  for (MeshFile::Element& facet : file.facets) {
    Nodes corners(facet.nodes.begin(), facet.nodes.begin() + file.dimension);
    std::ranges::sort(corners);
    if (chosen.erase(corners) > 0) facet.groups.push_back(group);
  }
  for (const Nodes& facet : chosen) file.facets.push_back({1, facet, {group}});
  return group;
}

}  // namespace waveport::domain
