#include "core/imported/uploaded_ends.h"

#include <fmt/core.h>

#include <Eigen/Geometry>
#include <algorithm>

#include "core/common/numbers.h"
#include "core/common/text.h"
#include "core/domain/document.h"
#include "core/imported/uploaded_cells.h"

namespace waveport::mesh {
namespace {

/// Files are often written with few digits, so an end may leave its plane by this share of its width.
constexpr double kFlatness = 2e-6;

[[noreturn]] void refuse(const domain::End& end, std::string_view cause) {
  domain::fail_at_line(end.line, fmt::format("the end {} {}", in_quotes(end.name), cause));
}

/// Calls `visit` with each ridge of the facet opposite `side`.
void for_each_ridge(const Mesh& mesh, const Cell& cell, int side, const auto& visit) {
  for (int other = 0; other <= mesh.dimension; ++other) {
    if (other != side) visit(vertices_of(cell, facet_entity(mesh.dimension, side) ^ (1U << other)));
  }
}

/// The centroid and the mean outward normal, checked against every point of the mouth.
Opening plane_of(const Mesh& mesh, const Mouth& mouth, const domain::End& end) {
  Opening opening{Vector::Zero(), Vector::Zero(), Vector::UnitZ()};
  std::vector<Vector> points;
  double area = 0;
  const simplex::Rule& rule = simplex::quadrature(mesh.dimension - 1, 4);
  for (const auto& [cell, side] : mouth.facets) {
    for (int i = 0; i < count(rule.points); ++i) {
      const auto placement =
          mesh.place(mesh.cells[cell], simplex::on_entity(facet_entity(mesh.dimension, side), rule.points[i]));
      const Vector normal = rule.weights[i] * area_normal(placement.jacobian, mesh.dimension, side);
      opening.direction += normal;
      opening.at += normal.norm() * placement.position;
      area += normal.norm();
      points.push_back(placement.position);
    }
  }
  opening.at /= area;
  opening.width = std::pow(area, 1.0 / (mesh.dimension - 1));
  const bool one_way = opening.direction.norm() > 0.999 * area;
  opening.direction.normalize();
  const auto strays = [&](const Vector& point) {
    return std::abs((point - opening.at).dot(opening.direction)) > kFlatness * opening.width;
  };
  if (!one_way || std::ranges::any_of(points, strays)) {
    refuse(end, fmt::format("is not {}; give each straight opening a physical group of its own",
                            mesh.dimension == 2 ? "straight" : "flat"));
  }
  return opening;
}

/// The mouth's triangles as a plane mesh, with a group for each wall around it.
domain::Domain section_of(const Mesh& mesh, const Mouth& mouth, const Opening& opening, const domain::Domain& whole) {
  domain::MeshFile file;
  domain::Domain section{.wall = whole.wall};
  const auto add_point = [&](const Vector& point) {
    const Vector offset = (point - opening.at) * mesh.frame.size;
    file.points.push_back({offset.dot(opening.across()), offset.dot(opening.up), 0});
    return count(file.points) - 1;
  };
  std::map<int, int> numbers;
  for (const auto& [index, side] : mouth.facets) {
    const Cell& cell = mesh.cells[index];
    const simplex::Entity facet = facet_entity(3, side);
    domain::MeshFile::Element triangle{.order = 2};
    for (int i = 0; i < 4; ++i) {
      if (i == side) continue;
      if (!numbers.contains(cell.vertices[i])) numbers[cell.vertices[i]] = add_point(mesh.vertices[cell.vertices[i]]);
      triangle.nodes.push_back(numbers[cell.vertices[i]]);
    }
    for (int i = 0; i < 3; ++i) {
      const Barycentric middle = (Barycentric::Unit(i) + Barycentric::Unit((i + 1) % 3)) / 2;
      triangle.nodes.push_back(add_point(mesh.place(cell, simplex::on_entity(facet, middle)).position));
    }
    file.cells.push_back(std::move(triangle));
  }
  std::map<int, int> groups;
  for (const auto& [ridge, mark] : mouth.rim) {
    const int named = mesh.boundaries[mark].obstacle;
    if (named == kNone || whole.obstacles[named].wall == whole.wall) continue;
    const auto [group, fresh] = groups.try_emplace(named, count(groups) + 1);
    if (fresh) section.obstacles.push_back({{std::nullopt, group->second}, whole.obstacles[named].wall});
    file.facets.push_back({1, {numbers[ridge[0]], numbers[ridge[1]]}, {group->second}});
  }
  section.mesh = std::make_shared<const domain::MeshFile>(std::move(file));
  domain::complete(section);
  return section;
}

Opening opening_of(const Mesh& mesh, const domain::Domain& domain, int index) {
  const domain::End& end = domain.ends[index];
  const Mouth mouth = mouth_of(mesh, index);
  if (mouth.facets.empty()) refuse(end, "has no element on the boundary of the mesh");
  Opening opening = plane_of(mesh, mouth, end);
  if (mesh.dimension == 2) {
    if (mouth.rim.size() != 2) refuse(end, "is in several pieces; give each a physical group of its own");
    for (const auto& [ridge, mark] : mouth.rim) {
      opening.walls[(mesh.vertices[ridge[0]] - opening.at).dot(opening.across()) > 0 ? 1 : 0] =
          mesh.boundaries[mark].wall;
    }
    return opening;
  }
  const Vector& axis = opening.direction;
  const Vector up(end.up.value_or(domain::default_up({axis.x(), axis.y(), axis.z()})).data());
  if (up.cross(axis).norm() < 1e-6) refuse(end, "has an 'up' that lies along its axis");
  opening.up = (up - up.dot(axis) * axis).normalized();
  opening.section = std::make_shared<const domain::Domain>(section_of(mesh, mouth, opening, domain));
  opening.width = opening.section->size / mesh.frame.size;
  return opening;
}

}  // namespace

Mouth mouth_of(const Mesh& mesh, int end) {
  Mouth mouth;
  std::map<VertexSet, int> uses;
  std::map<VertexSet, int> walls;
  for (int index = 0; index < count(mesh.cells); ++index) {
    const Cell& cell = mesh.cells[index];
    for (int side = 0; side <= mesh.dimension; ++side) {
      if (cell.marks[side] == kNone) continue;
      const Boundary& boundary = mesh.boundaries[cell.marks[side]];
      if (boundary.end == end) mouth.facets.emplace_back(index, side);
      for_each_ridge(mesh, cell, side, [&](const VertexSet& ridge) {
        if (boundary.end == end) ++uses[ridge];
        if (boundary.kind == Boundary::Kind::kWall) walls[ridge] = cell.marks[side];
      });
    }
  }
  for (const auto& [ridge, facets] : uses) {
    // Where two ends meet there is no wall to continue, so each takes the guide's own: the first boundary.
    if (facets == 1) mouth.rim[ridge] = walls.contains(ridge) ? walls[ridge] : 0;
  }
  return mouth;
}

std::vector<Opening> uploaded_openings(const domain::Domain& domain) {
  std::vector<Opening> openings;
  if (domain.ends.empty()) return openings;
  const Mesh mesh = uploaded_cells(domain);
  openings.reserve(domain.ends.size());
  for (int end = 0; end < count(domain.ends); ++end) openings.push_back(opening_of(mesh, domain, end));
  return openings;
}

}  // namespace waveport::mesh
