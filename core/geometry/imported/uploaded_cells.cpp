#include "core/geometry/imported/uploaded_mesh.h"

#include <fmt/format.h>

#include <Eigen/LU>
#include <algorithm>
#include <unordered_map>

#include "core/common/errors.h"
#include "core/common/numbers.h"
#include "core/common/text.h"
#include "core/document/mesh_files/mesh_plane.h"
#include "core/document/mesh_files/msh_elements.h"
#include "core/document/text/document.h"
#include "core/geometry/mesh/refine.h"

namespace waveport::mesh {
namespace {

using Element = domain::MeshFile::Element;

/// A cell is flat if its volume is below this share of a cube on its longest edge. That is near the rounding of the
/// determinant; a larger share would refuse the thin cells of boundary layers.
constexpr double kLeastFullness = 1e-12;

bool in_group(const Element& element, int group) { return std::ranges::contains(element.groups, group); }

[[noreturn]] void refuse_cell(const domain::MeshFile& file, const Cell& cell, std::string_view cause) {
  const domain::Point place = domain::in_file(file.plane, file.points[cell.vertices[0]]);
  throw InvalidInput(
      fmt::format("the mesh file's cell at ({:.6g}, {:.6g}, {:.6g}) {}", place[0], place[1], place[2], cause));
}

void bend_to_nodes(Mesh& mesh, const Cell& cell, const Element& element) {
  const auto nodes = domain::lagrange_nodes(mesh.dimension, element.order);
  std::array<std::ptrdiff_t, 4> slots{};
  for (int i = 0; i <= mesh.dimension; ++i) {
    slots[i] = std::ranges::find(cell.vertices, element.nodes[i]) - cell.vertices.begin();
  }
  const auto interpolated = [&](const Barycentric& point, const Vector& now) {
    Vector sum = Vector::Zero();
    for (int node = 0; node < count(nodes); ++node) {
      double weight = 1;  // Silvester's product.
      for (int i = 0; i <= mesh.dimension; ++i) {
        for (int j = 0; j < nodes[node][i]; ++j) weight *= (element.order * point[slots[i]] - j) / (j + 1);
      }
      sum += weight * (mesh.vertices[element.nodes[node]] - now);
    }
    return Vector(now + sum);
  };
  for (const simplex::Entity entity : simplex::entities(mesh.dimension)) {
    if (simplex::entity_dimension(entity) > 0) mesh.patches[cell.patch].bend(entity, element.order, interpolated);
  }
}

Vector outward_normal(const Mesh& mesh, const Cell& cell, int side) {
  const Barycentric middle =
      simplex::on_entity(facet_entity(mesh.dimension, side), Barycentric::Constant(1.0 / mesh.dimension));
  return area_normal(mesh.place(cell, middle).jacobian, mesh.dimension, side);
}

void add_cells(Mesh& mesh, const domain::Domain& domain) {
  for (const Element& element : domain.mesh->cells) {
    VertexSet corners{};
    std::copy_n(element.nodes.begin(), mesh.dimension + 1, corners.begin());
    std::vector<int> regions;
    for (int region = 0; region < count(domain.regions); ++region) {
      const domain::Extent& extent = domain.regions[region].extent;
      if (extent.end == kNone && in_group(element, extent.group)) regions.push_back(region);
    }
    Cell& cell = mesh.add_cell(corners);
    cell.material = mesh.material(regions);
    if (element.order > 1) bend_to_nodes(mesh, cell, element);
    const double volume = mesh.place(cell, mesh.center()).jacobian.determinant();
    if (std::abs(volume) <= kLeastFullness * std::pow(longest_edge(mesh, cell), mesh.dimension)) {
      refuse_cell(*domain.mesh, cell, "is flat; mesh it again");
    }
    // A thin curved cell may be inside out once it is straightened, so its own middle gives the sense.
    if (mesh.patches[cell.patch].least_stretch(volume) <= 0) {
      refuse_cell(*domain.mesh, cell, "is tangled by its curving; refine there, or set Mesh.HighOrderOptimize = 2");
    }
  }
}

/// The two cells of a facet must lie on opposite sides of it.
void refuse_folds(const domain::MeshFile& file, const Mesh& mesh, const Cell& cell, int side, const Cell& other) {
  int opposite = 0;
  while (opposite < mesh.dimension && std::ranges::contains(cell.vertices, other.vertices[opposite])) ++opposite;
  if (outward_normal(mesh, cell, side).dot(outward_normal(mesh, other, opposite)) > 0) {
    refuse_cell(file, cell, "overlaps its neighbour; mesh it again");
  }
}

std::optional<Boundary> named_boundary(const Element& facet, bool outer, const Mesh& mesh,
                                       const domain::Domain& domain) {
  std::optional<Boundary> result;
  for (int index = 0; index < count(domain.obstacles); ++index) {
    const domain::Obstacle& named = domain.obstacles[index];
    if (in_group(facet, named.extent.group)) result = {.wall = mesh.frame.inward(named.wall), .obstacle = index};
  }
  for (int index = 0; index < count(domain.ends); ++index) {
    const domain::End& end = domain.ends[index];
    if (!in_group(facet, end.group)) continue;
    if (!outer || (result && result->end != kNone)) {
      domain::fail_at_line(end.line,
                           fmt::format("the end {} {}", in_quotes(end.name),
                                       outer ? "overlaps another" : "lies inside the mesh, not on its boundary"));
    }
    result = {.kind = Boundary::Kind::kCut, .end = index};
  }
  for (int index = 0; index < count(domain.sources); ++index) {
    if (domain.sources[index].at || !in_group(facet, domain.sources[index].group)) continue;
    if (!result && outer) result = {.wall = mesh.frame.inward(domain.wall)};
    if (result && result->end == kNone) result->sources |= std::uint64_t{1} << index;
  }
  return result;
}

void mark_facets(Mesh& mesh, const domain::Domain& domain) {
  std::unordered_map<VertexSet, const Element*, VertexSetHash> grouped;
  for (const Element& facet : domain.mesh->facets) {
    Cell corners;
    std::copy_n(facet.nodes.begin(), mesh.dimension, corners.vertices.begin());
    grouped[vertices_of(corners, facet_entity(mesh.dimension, mesh.dimension))] = &facet;
  }
  const auto beyond = neighbours(mesh);
  std::vector<bool> used(domain.obstacles.size());
  for (int index = 0; index < count(mesh.cells); ++index) {
    Cell& cell = mesh.cells[index];
    for (int side = 0; side <= mesh.dimension; ++side) {
      const int other = beyond[index][side];
      if (other != kNone) refuse_folds(*domain.mesh, mesh, cell, side, mesh.cells[other]);
      const auto facet = grouped.find(vertices_of(cell, facet_entity(mesh.dimension, side)));
      std::optional<Boundary> boundary;
      if (facet != grouped.end()) boundary = named_boundary(*facet->second, other == kNone, mesh, domain);
      if (!boundary && other == kNone) boundary = {.wall = mesh.frame.inward(domain.wall)};
      if (!boundary && mesh.cells[other].material != cell.material) boundary = {.kind = Boundary::Kind::kInterface};
      if (!boundary) continue;
      cell.marks[side] = mesh.mark(*boundary);
      if (boundary->obstacle != kNone) used[boundary->obstacle] = true;
    }
  }
  for (int index = 0; index < count(used); ++index) {
    if (!used[index]) mesh.idle_obstacles.push_back(index);
  }
}

}  // namespace

Mesh uploaded_cells(const domain::Domain& domain) {
  Mesh mesh;
  mesh.dimension = domain.dimension;
  mesh.frame = geometry::Frame::of(domain);
  for (const domain::Point& point : domain.mesh->points) mesh.vertices.push_back(mesh.frame.inward(point));
  mesh.mark({.wall = mesh.frame.inward(domain.wall)});
  add_cells(mesh, domain);
  mark_facets(mesh, domain);
  return mesh;
}

}  // namespace waveport::mesh
