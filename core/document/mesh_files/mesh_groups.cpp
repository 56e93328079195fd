#include "core/document/mesh_files/mesh_groups.h"

#include <fmt/core.h>

#include <algorithm>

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
  if (std::ranges::none_of(domain.obstacles, names_zero) && std::ranges::count(domain.ends, 0, &End::group) == 0) {
    for (MeshFile::Element& facet : file.facets) std::erase(facet.groups, 0);
    std::erase_if(file.facets, [](const MeshFile::Element& facet) { return facet.groups.empty(); });
  }
}

}  // namespace waveport::domain
