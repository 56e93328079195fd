#include "core/geometry/imported/uploaded_ends.h"

#include <fmt/format.h>

#include <Eigen/Geometry>
#include <algorithm>

#include "core/common/numbers.h"
#include "core/common/text.h"
#include "core/document/mesh_files/msh_elements.h"
#include "core/document/text/document.h"
#include "core/geometry/imported/uploaded_mesh.h"
#include "core/geometry/mesh/extrusion.h"

namespace waveport::mesh {
namespace {

/// Files are often written with few digits, so an end may leave its plane by this share of its width, which allows for
/// three digits. The misfit is counted in every error, so a larger share would not be dishonest, but it would pass a
/// curved wall that was named by mistake.
constexpr double kMostMisfit = 5e-3;

/// The cosine of the most that a facet may turn from its end's axis. Rounding tilts a small facet far more than the
/// whole end, so this refuses only a step, or a facet that faces backwards.
constexpr double kLeastAlignment = 0.5;

/// A misfit below this share of the coordinates is the rounding of doubles, which every error already counts.
constexpr double kLeastMisfit = 64 * kRounding;

constexpr double kPercent = 0.01;

[[noreturn]] void refuse(const domain::End& end, std::string_view cause) {
  domain::fail_at_line(end.line, fmt::format("the end {} {}", in_quotes(end.name), cause));
}

/// A point of a mouth, with the outward normal whose length is the area that the point stands for.
struct Sample {
  Vector position, normal;
};

std::vector<Sample> samples_of(const Mesh& mesh, const Mouth& mouth) {
  // The rule is exact for a position times a normal, on sides of order 10 and on faces of order 4.
  constexpr int kSideDegree = 20;
  constexpr int kFaceDegree = 10;
  const simplex::Rule& rule = simplex::quadrature(mesh.dimension - 1, mesh.dimension == 2 ? kSideDegree : kFaceDegree);
  std::vector<Sample> samples;
  for (const auto& [cell, side] : mouth.facets) {
    for (int i = 0; i < count(rule.points); ++i) {
      const auto [position, jacobian] =
          mesh.place(mesh.cells[cell], simplex::on_entity(facet_entity(mesh.dimension, side), rule.points[i]));
      samples.push_back({position, rule.weights[i] * area_normal(jacobian, mesh.dimension, side)});
    }
  }
  return samples;
}

/// The end is the mouth drawn out along its mean normal, so its width and its centre are those of the mouth's shadow
/// in that direction. The mean normal depends only on the rim, and the reference plane lies at the mean height.
Opening plane_of(const Mesh& mesh, const Mouth& mouth, const domain::End& end) {
  const std::vector<Sample> samples = samples_of(mesh, mouth);
  Opening opening{Vector::Zero(), Vector::Zero(), Vector::UnitZ()};
  for (const Sample& sample : samples) opening.direction += sample.normal;
  const double area = opening.direction.norm();
  opening.direction.normalize();
  const auto faces_out = [&](const Sample& sample) {
    return sample.normal.dot(opening.direction) > kLeastAlignment * sample.normal.norm();
  };
  const std::string cause = fmt::format("is not {}", mesh.dimension == 2 ? "straight" : "flat");
  constexpr std::string_view kAdvice = "give each straight opening a physical group of its own";
  if (!std::ranges::all_of(samples, faces_out)) refuse(end, fmt::format("{}; {}", cause, kAdvice));
  for (const Sample& sample : samples) opening.at += sample.normal.dot(opening.direction) / area * sample.position;
  opening.width = std::pow(area, 1.0 / (mesh.dimension - 1));

  const auto include = [&](const Vector& point) {
    opening.misfit = std::max(opening.misfit, std::abs((point - opening.at).dot(opening.direction)));
  };
  for (const Sample& sample : samples) include(sample.position);
  for (const auto& [cell, side] : mouth.facets) {
    for (int i = 0; i <= mesh.dimension; ++i) {
      if (i != side) include(mesh.vertices[mesh.cells[cell].vertices[i]]);
    }
  }
  if (opening.misfit > kMostMisfit * opening.width) {
    refuse(end, fmt::format("{}: it strays by {:.2g}% of its width; {}, or save the mesh with more digits", cause,
                            opening.misfit / opening.width / kPercent, kAdvice));
  }
  return opening;
}

/// The mouth's triangles as a plane mesh, with a group for each wall around it.
domain::Domain section_of(const Mesh& mesh, const Mouth& mouth, const Opening& opening, const domain::Domain& whole,
                          const domain::End& end) {
  domain::MeshFile file;
  domain::Domain section{.wall = end.mode_wall(whole.wall)};
  const auto add_point = [&](const Vector& point) {
    const Vector offset = (point - opening.at) * mesh.frame.size;
    file.points.push_back({offset.dot(opening.across()), offset.dot(opening.up), 0});
    return count(file.points) - 1;
  };
  const int order = std::max(std::ranges::max(whole.mesh->cells, {}, &domain::MeshFile::Element::order).order, 2);
  const std::vector<std::array<int, 4>> nodes = domain::lagrange_nodes(2, order);
  std::map<int, int> numbers;
  for (const auto& [index, side] : mouth.facets) {
    const Cell& cell = mesh.cells[index];
    const simplex::Entity facet = facet_entity(3, side);
    domain::MeshFile::Element triangle{.order = order};
    for (int i = 0; i < 4; ++i) {
      if (i == side) continue;
      if (!numbers.contains(cell.vertices[i])) numbers[cell.vertices[i]] = add_point(mesh.vertices[cell.vertices[i]]);
      triangle.nodes.push_back(numbers[cell.vertices[i]]);
    }
    for (int i = 3; i < count(nodes); ++i) {
      const Barycentric middle = Eigen::Vector4i(nodes[i].data()).cast<double>() / order;
      triangle.nodes.push_back(add_point(mesh.place(cell, simplex::on_entity(facet, middle)).position));
    }
    file.cells.push_back(std::move(triangle));
  }
  std::map<int, int> groups;
  for (const auto& [ridge, mark] : mouth.rim) {
    const int named = mesh.boundaries[mark].obstacle;
    if (named == kNone || end.mode_wall(whole.obstacles[named].wall) == section.wall) continue;
    const auto [group, fresh] = groups.try_emplace(named, count(groups) + 1);
    if (fresh) section.obstacles.push_back({{std::nullopt, group->second}, end.mode_wall(whole.obstacles[named].wall)});
    file.facets.push_back({1, {numbers[ridge[0]], numbers[ridge[1]]}, {group->second}});
  }
  section.mesh = std::make_shared<const domain::MeshFile>(std::move(file));
  domain::complete(section);
  return section;
}

Opening meshed_opening(const Mesh& mesh, const domain::Domain& domain, int index) {
  const domain::End& end = domain.ends[index];
  const Mouth mouth = mouth_of(mesh, index);
  if (mouth.facets.empty()) refuse(end, "has no element on the boundary of the mesh");
  Opening opening = plane_of(mesh, mouth, end);
  if (mesh.dimension == 2) {
    if (mouth.rim.size() != 2) refuse(end, "is in several pieces; give each a physical group of its own");
    for (const auto& [ridge, mark] : mouth.rim) {
      opening.walls[(mesh.vertices[ridge[0]] - opening.at).dot(opening.across()) > 0 ? 1 : 0] =
          mesh.frame.inward(end.mode_wall(continued_wall(mesh.boundaries[mark], domain)));
    }
    return opening;
  }
  const Vector& axis = opening.direction;
  const Vector up(end.up.value_or(domain::default_up({axis.x(), axis.y(), axis.z()})).data());
  if (up.cross(axis).norm() < domain::kLeastUpAngle) refuse(end, "has an 'up' that lies along its axis");
  opening.up = (up - up.dot(axis) * axis).normalized();
  opening.section = std::make_shared<const domain::Domain>(section_of(mesh, mouth, opening, domain, end));
  opening.width = opening.section->size / mesh.frame.size;
  return opening;
}

}  // namespace

std::vector<Opening> uploaded_openings(const domain::Domain& domain) {
  std::vector<Opening> openings;
  if (domain.ends.empty()) return openings;
  const Mesh mesh = uploaded_cells(domain);
  openings.reserve(domain.ends.size());
  for (int end = 0; end < count(domain.ends); ++end) openings.push_back(meshed_opening(mesh, domain, end));
  return openings;
}

double largest_misfit(const domain::Domain& domain, const std::vector<Opening>& openings) {
  double misfit = domain.mesh && domain.mesh->plane ? domain.mesh->plane->misfit / domain.size : 0;
  for (const Opening& opening : openings) misfit = std::max(misfit, opening.misfit);
  if (misfit <= kLeastMisfit * (1 + domain::norm(domain.center) / domain.size)) return 0;
  // The few nodes of a coarse end may lie nearer its plane by luck than the digits of the file warrant.
  return std::max(misfit, std::min(domain.mesh->rounding / domain.size, kMostMisfit));
}

}  // namespace waveport::mesh
