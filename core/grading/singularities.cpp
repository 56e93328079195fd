#include "core/grading/singularities.h"

#include <Eigen/Geometry>
#include <algorithm>
#include <map>

#include "core/common/numbers.h"

namespace waveport::mesh {
namespace {

/// The cells around a ridge: a vertex in the plane, an edge in 3-D.
struct Fan {
  std::map<int, double> angles;  ///< By material.
  std::vector<Boundary> walls;
  std::vector<Boundary> interfaces;  ///< Each twice, once from either side.
  bool on_cut = false;
};

/// The cell's angle at the ridge that lies opposite its vertices `a` and `b`, at the ridge's middle.
double angle_at(const Mesh& mesh, const Cell& cell, simplex::Entity ridge, int a, int b) {
  const Barycentric middle = simplex::on_entity(ridge, Barycentric::Constant(1.0 / (mesh.dimension - 1)));
  const Eigen::Matrix3d jacobian = mesh.place(cell, middle).jacobian;
  const auto towards = [&](int vertex) -> Vector { return jacobian * (Barycentric::Unit(vertex) - middle).tail<3>(); };
  const Vector axis = mesh.dimension == 2 ? Vector::UnitZ() : towards(std::countr_zero(ridge)).normalized();
  const Vector first = axis.cross(towards(a));
  const Vector second = axis.cross(towards(b));
  return std::atan2(first.cross(second).norm(), first.dot(second));
}

std::map<VertexSet, Fan> fans_of(const Mesh& mesh) {
  std::map<VertexSet, Fan> fans;
  const auto for_each_ridge = [&](const auto& visit) {
    for (const Cell& cell : mesh.cells) {
      for (int a = 1; a <= mesh.dimension; ++a) {
        for (int b = 0; b < a; ++b) visit(cell, facet_entity(mesh.dimension, a) ^ (1U << b), a, b);
      }
    }
  };
  for_each_ridge([&](const Cell& cell, simplex::Entity ridge, int a, int b) {
    for (const int mark : {cell.marks[a], cell.marks[b]}) {
      if (mark == kNone) continue;
      const Boundary& boundary = mesh.boundaries[mark];
      Fan& fan = fans[vertices_of(cell, ridge)];
      (boundary.kind == Boundary::Kind::kInterface ? fan.interfaces : fan.walls).push_back(boundary);
      fan.on_cut = fan.on_cut || boundary.kind == Boundary::Kind::kCut;
    }
  });
  for_each_ridge([&](const Cell& cell, simplex::Entity ridge, int a, int b) {
    const auto fan = fans.find(vertices_of(cell, ridge));
    if (fan != fans.end()) fan->second.angles[cell.material] += angle_at(mesh, cell, ridge, a, b);
  });
  return fans;
}

/// Near an integer, r^α is a polynomial plus a small multiple of rⁿ log r.
double strength_of(double exponent) {
  return std::min(1.0, 3 * std::abs(exponent - std::max(1.0, std::round(exponent))));
}

void add_wall_terms(const Boundary& first, const Boundary& second, double angle, std::vector<Singularity>& terms) {
  const bool mixed = first.wall.dirichlet != second.wall.dirichlet;
  const double exponent = kPi / std::max(mixed ? 2 * angle : angle, 1e-3);
  terms.push_back({exponent, strength_of(exponent)});
  const bool flat = std::abs(angle - kPi) < 1e-6;
  const bool right = std::abs(angle - kPi / 2) < 1e-6;
  // A jump in curvature, or Robin walls that do not separate, bring a logarithm one power higher.
  const bool robin = first.wall.robin != 0 || second.wall.robin != 0;
  if (first.carrier != second.carrier || (robin && !flat && !right)) terms.push_back({2, 1});
  if (flat && first.wall.robin != second.wall.robin) terms.push_back({1, 1});
}

std::vector<Singularity> terms_of(const Fan& fan, const Mesh& mesh, const domain::Domain& domain) {
  double angle = 0;
  bool stiffness = false;
  bool anisotropy = false;
  for (const auto& [material, share] : fan.angles) {
    angle += share;
    for (const int region : mesh.materials[material]) {
      stiffness = stiffness || !domain.regions[region].stiffness.empty();
      anisotropy = anisotropy || domain.regions[region].stiffness.size() > 1;
    }
  }
  std::vector<Singularity> terms;
  if (fan.walls.size() == 2) {
    add_wall_terms(fan.walls[0], fan.walls[1], angle, terms);
    const double wall_exponent = std::min(1.0, terms[0].exponent);
    // A matrix distorts angles, and a jump in stiffness bends rays; either can lower the exponent.
    if (anisotropy) terms.push_back({0.75 * wall_exponent, std::min(1.0, std::abs(angle - kPi))});
    if (!fan.interfaces.empty()) terms.push_back({stiffness ? 0.7 * wall_exponent : 2, 1});
  } else if (fan.interfaces.size() == 4 && fan.angles.size() == 2) {
    const double kink = std::abs(fan.angles.begin()->second / kPi - 1);
    terms.push_back({stiffness ? std::max(0.5, 1 - kink) : 2, std::min(1.0, 3 * kink)});
    const auto differs = [&](const Boundary& other) { return other.carrier != fan.interfaces[0].carrier; };
    if (std::ranges::any_of(fan.interfaces, differs)) terms.push_back({stiffness ? 2.0 : 3.0, 1});
  } else {
    terms.push_back({stiffness ? 0.35 : 2, 1});
  }
  std::erase_if(terms, [](const Singularity& term) { return term.strength < 1e-7; });
  return terms;
}

}  // namespace

SingularSet find_singularities(const Mesh& mesh, const domain::Domain& domain) {
  SingularSet set;
  set.terms.resize(mesh.vertices.size());
  for (const auto& [ridge, fan] : fans_of(mesh)) {
    if (fan.on_cut) continue;  // The modes satisfy the walls' conditions, so the solution is smooth there.
    const std::vector<Singularity> terms = terms_of(fan, mesh, domain);
    if (terms.empty()) continue;
    for (const int vertex : ridge) {
      if (vertex != kNone) set.terms[vertex].insert(set.terms[vertex].end(), terms.begin(), terms.end());
    }
    if (mesh.dimension == 3) set.edges.emplace(ridge[0], ridge[1]);
  }
  return set;
}

}  // namespace waveport::mesh
