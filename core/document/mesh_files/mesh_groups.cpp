#include "core/document/mesh_files/mesh_groups.h"

#include <fmt/format.h>

#include <algorithm>

#include "core/common/disjoint_sets.h"
#include "core/common/numbers.h"
#include "core/common/text.h"

namespace waveport::domain {
namespace {

/// A name wins over a number, since a group may be named "2".
std::optional<int> number_of(const MeshFile& file, const std::string& wanted, int dimension) {
  for (const bool by_number : {false, true}) {
    for (const auto& [key, name] : file.groups) {
      if (key.first == dimension && group_label(key.second, by_number ? "" : name) == wanted) return key.second;
    }
  }
  return std::nullopt;
}

std::string_view entity_name(int dimension) {
  return dimension == 3 ? "Volume" : dimension == 2 ? "Surface" : dimension == 1 ? "Curve" : "Point";
}

[[noreturn]] void refuse_unknown(const MeshFile& file, const Node& node, int dimension) {
  const auto is_ungrouped = [](const auto& group) { return group.first.second == 0 && group.second.empty(); };
  if (std::ranges::all_of(file.groups, is_ungrouped)) {
    node.fail(fmt::format(
        "the mesh file has no physical groups{}; in Gmsh, put each end and all the cells in physical groups. If they "
        "are: {}",
        file.groups.empty() ? "" : " but 0", kLostGroups));
  }
  std::vector<std::string> choices;
  for (const auto& [key, name] : file.groups) {
    if (key.first == dimension) choices.push_back(group_label(key.second, name));
    if (name.empty() || name != node.text) continue;
    const bool unmeshed = file.dimension == 2 && key.first == dimension + 1;
    node.fail(fmt::format("the group {} is a Physical {}, but a Physical {} is needed here{}", in_quotes(name),
                          entity_name(key.first), entity_name(dimension),
                          unmeshed ? ", as the file has no tetrahedra. If it is a surface mesh of a solid, add a "
                                     "Physical Volume and mesh it with gmsh -3"
                                   : ""));
  }
  node.fail(fmt::format("the mesh file has no physical group {} of dimension {}{}", in_quotes(node.text), dimension,
                        suggestion(node.text, choices)));
}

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

std::string group_label(int number, const std::string& name) { return name.empty() ? std::to_string(number) : name; }

int find_group(const MeshFile& file, const Node& node, int dimension) {
  const std::string& wanted = node.as_text("the name or number of a physical group");
  // Group 0 of such a file holds every element, whatever it held before.
  if (file.lost_groups) {
    node.fail(fmt::format("the mesh file names its groups, but does not say which elements are in {}: {}",
                          in_quotes(wanted), kLostGroups));
  }
  const std::optional<int> number = number_of(file, wanted, dimension);
  if (!number) refuse_unknown(file, node, dimension);
  if (file.empty_groups.contains({dimension, *number})) {
    node.fail(
        fmt::format("the group {} has no elements in the mesh file; in Gmsh, see that the Physical {} lists entities "
                    "that exist, since Boolean operations renumber them",
                    in_quotes(wanted), entity_name(dimension)));
  }
  return *number;
}

void drop_unused_group_zero(const Domain& domain, MeshFile& file) {
  const auto names_zero = [](const auto& part) { return part.extent.group == 0 && part.extent.end < 0; };
  if (std::ranges::none_of(domain.regions, names_zero)) {
    for (MeshFile::Element& cell : file.cells) std::erase(cell.groups, 0);
  }
  const auto moves_zero = [](const Source& source) { return !source.at && source.group == 0; };
  if (std::ranges::none_of(domain.obstacles, names_zero) && !std::ranges::contains(domain.ends, 0, &End::group) &&
      std::ranges::none_of(domain.sources, moves_zero)) {
    for (MeshFile::Element& facet : file.facets) std::erase(facet.groups, 0);
    std::erase_if(file.facets, [](const MeshFile::Element& facet) { return facet.groups.empty(); });
  }
}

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
