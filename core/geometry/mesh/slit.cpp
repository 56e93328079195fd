#include "core/geometry/mesh/slit.h"

#include <fmt/format.h>

#include <algorithm>
#include <map>

#include "core/common/disjoint_sets.h"
#include "core/common/numbers.h"
#include "core/document/mesh_files/mesh_plane.h"
#include "core/document/text/document.h"
#include "core/geometry/mesh/refine.h"

namespace waveport::mesh {
namespace {

bool is_wall(const Mesh& mesh, int mark) {
  return mark != kNone && mesh.boundaries[mark].kind == Boundary::Kind::kWall && !mesh.boundaries[mark].wall.is_sheet;
}

/// An edge between two points of an inner wall's free rim would stay shared by both sides, so give it a middle. Only
/// the rim itself is shared. An edge where the wall meets the outer boundary is no part of it.
void cut_edges_within_walls(Mesh& mesh) {
  const auto beyond = neighbours(mesh);
  std::map<Edge, int> uses;
  std::set<Edge> outer;
  for (int index = 0; index < count(mesh.cells); ++index) {
    const Cell& cell = mesh.cells[index];
    for (int side = 0; side <= mesh.dimension; ++side) {
      const bool is_inner_wall = beyond[index][side] > index && is_wall(mesh, cell.marks[side]);
      for_each_edge(mesh, cell, [&](int a, int b) {
        if (a == cell.vertices[side] || b == cell.vertices[side]) return;
        if (is_inner_wall) ++uses[std::minmax(a, b)];
        if (beyond[index][side] == kNone) outer.insert(std::minmax(a, b));
      });
    }
  }
  std::set<int> on_rim;
  std::erase_if(uses, [&](const std::pair<const Edge, int>& use) {
    const bool is_rim = mesh.dimension == 3 && use.second == 1 && !outer.contains(use.first);
    if (is_rim) on_rim.insert({use.first.first, use.first.second});
    return is_rim;
  });
  std::vector<EdgeCut> cuts;
  for (const auto& [edge, facets] : uses) {
    if (mesh.dimension == 2 || (on_rim.contains(edge.first) && on_rim.contains(edge.second)))
      cuts.push_back({edge.first, edge.second, 0.5});
  }
  cut_edges(mesh, cuts);
}

void require_one_part(const Mesh& mesh, const domain::Domain& domain, DisjointSets& parts) {
  std::map<int, std::set<int>> bounding;
  for (int index = 0; index < count(mesh.cells); ++index) {
    std::set<int>& obstacles = bounding[parts.root(index)];
    for (const int mark : mesh.cells[index].marks) {
      if (mark != kNone) obstacles.insert(mesh.boundaries[mark].obstacle);
    }
  }
  if (bounding.size() == 1) return;
  std::vector<std::set<int>> obstacles;
  obstacles.reserve(bounding.size());
  for (const auto& part : bounding) obstacles.push_back(part.second);
  refuse_parts(domain, obstacles);
}

}  // namespace

void slit_along_walls(Mesh& mesh, const domain::Domain& domain) {
  cut_edges_within_walls(mesh);
  const auto beyond = neighbours(mesh);
  DisjointSets parts(count(mesh.cells));
  DisjointSets corners(4 * count(mesh.cells));
  for (int index = 0; index < count(mesh.cells); ++index) {
    const Cell& cell = mesh.cells[index];
    for (int side = 0; side <= mesh.dimension; ++side) {
      const int other = beyond[index][side];
      if (other == kNone && cell.marks[side] != kNone && mesh.boundaries[cell.marks[side]].wall.is_sheet) {
        const domain::Point place =
            domain::in_file(domain.mesh ? domain.mesh->plane : std::nullopt,
                            mesh.frame.outward(mesh.vertices[cell.vertices[side == 0 ? 1 : 0]]));
        domain::fail_at_line(
            domain.linings[mesh.boundaries[cell.marks[side]].wall.lining].line,
            fmt::format(
                "a sheet needs the guide on both sides, but this one lies on an outer wall near ({:.6g}, {:.6g}{})",
                place[0], place[1], mesh.dimension == 3 ? fmt::format(", {:.6g}", place[2]) : ""));
      }
      if (other == kNone || is_wall(mesh, cell.marks[side])) continue;
      parts.join(index, other);
      for (int i = 0; i <= mesh.dimension; ++i) {
        for (int j = 0; j <= mesh.dimension; ++j) {
          if (cell.vertices[i] == mesh.cells[other].vertices[j]) corners.join(4 * index + i, 4 * other + j);
        }
      }
    }
  }
  require_one_part(mesh, domain, parts);

  std::vector<int> numbers(4 * mesh.cells.size(), kNone);
  std::vector<Vector> vertices;
  for (int index = 0; index < count(mesh.cells); ++index) {
    for (int i = 0; i <= mesh.dimension; ++i) {
      int& vertex = mesh.cells[index].vertices[i];
      int& number = numbers[corners.root(4 * index + i)];
      if (number == kNone) {
        number = count(vertices);
        vertices.push_back(mesh.vertices[vertex]);
      }
      vertex = number;
    }
  }
  mesh.vertices = std::move(vertices);
}

void refuse_parts(const domain::Domain& domain, const std::vector<std::set<int>>& obstacles) {
  const std::string parts = obstacles.size() == 2 ? "two" : fmt::format("{} parts", obstacles.size());
  for (int index = 0; index < count(domain.obstacles); ++index) {
    if (std::ranges::count_if(obstacles, [&](const auto& part) { return part.contains(index); }) < 2) continue;
    domain::fail_at_line(domain.obstacles[index].extent.line,
                         fmt::format("this {} cuts the guide in {}", domain.mesh ? "boundary" : "obstacle", parts));
  }
  for (int index = 0; index < count(domain.obstacles); ++index) {
    if (!std::ranges::any_of(obstacles, [&](const auto& part) { return part.contains(index); })) continue;
    domain::fail_at_line(domain.obstacles[index].extent.line,
                         fmt::format("the guide is not connected: it falls in {}, beside this obstacle", parts));
  }
  const int line = !domain.ends.empty() ? domain.ends.back().line : !domain.body.empty() ? domain.body.back().line : 1;
  domain::fail_at_line(line, fmt::format("the guide is not connected: it falls in {}; {}", parts,
                                         domain.mesh ? "neighbouring cells of the mesh must share their nodes"
                                                     : "each end and shape must overlap the rest or share a side"));
}

void refuse_empty_guide(const domain::Domain& domain) {
  if (!domain.obstacles.empty())
    domain::fail_at_line(domain.obstacles[0].extent.line, "the obstacles leave nothing of the guide");
  domain::fail_at_line(domain.body.empty() ? 1 : domain.body[0].line, "its 'less' leaves nothing of the body");
}

}  // namespace waveport::mesh
