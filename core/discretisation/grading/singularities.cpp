#include "core/discretisation/grading/singularities.h"

#include <Eigen/Geometry>
#include <algorithm>
#include <map>

#include "core/common/numbers.h"
#include "core/discretisation/grading/exponents.h"
#include "core/document/materials/medium.h"

namespace waveport::mesh {
namespace {

/// Angles that differ by less are equal, and a weaker term is none: the fits of curves leave about this much.
constexpr double kSameAngle = 1e-6;
constexpr double kLeastStrength = 1e-7;
/// A stiffness is read this share of the way into a cell, since it need not be defined on the boundary.
constexpr double kInset = 1e-4;
/// A term is as strong as a typical corner's once its exponent is the inverse of this from an integer.
constexpr double kStrengthPerDistance = 3;
/// A lining whose |α| is above this is a Dirichlet wall to all but the innermost layers at its edge.
constexpr double kStiffAdmittance = 30;

/// One cell at a ridge, which is a vertex in the plane and an edge in 3-D.
struct Wedge {
  std::array<int, 2> rays;   ///< The vertices that span its two facets there, with the ridge.
  std::array<int, 2> marks;  ///< Of those facets.
  int material;
  double angle;
  Sector sector;
};

/// The cells around a ridge.
using Fan = std::vector<Wedge>;

/// Whether a lining acts as a Dirichlet wall at some scale near where it stops. Boundary layers do within their own
/// thickness, where the gradient along the wall outweighs that across it. A solid's cells never get that small, and its
/// one singular function at an edge must be the one that holds outside the layers.
bool is_stiff(const domain::Domain& domain, int lining, int dimension) {
  return (dimension == 2 && domain.linings[lining].tangential) ||
         std::ranges::any_of(admittances_of(domain, lining),
                             [&](Complex alpha) { return std::abs(alpha) * domain.size > kStiffAdmittance; });
}

/// The cell at the middle of the ridge that lies opposite its vertices `a` and `b`.
Wedge wedge_of(const Mesh& mesh, const domain::Medium& medium, const Cell& cell, simplex::Entity ridge, int a, int b) {
  const Barycentric middle = simplex::on_entity(ridge, Barycentric::Constant(1.0 / (mesh.dimension - 1)));
  const Eigen::Matrix3d jacobian = mesh.place(cell, middle).jacobian;
  const auto towards = [&](int vertex) -> Vector { return jacobian * (Barycentric::Unit(vertex) - middle).tail<3>(); };
  const Vector axis = mesh.dimension == 2 ? Vector::UnitZ() : towards(std::countr_zero(ridge)).normalized();
  Eigen::Matrix<double, 2, 3> across;
  across << axis.unitOrthogonal().transpose(), axis.cross(axis.unitOrthogonal()).transpose();
  const Vector inside = mesh.place(cell, middle + kInset * (mesh.center() - middle)).position;
  const Eigen::Matrix3d stiffness(
      medium.at(mesh.materials[cell.material], mesh.frame.outward(inside)).stiffness.data());
  const Eigen::Vector2d first = across * towards(a);
  const Eigen::Vector2d second = across * towards(b);
  return {{cell.vertices[a], cell.vertices[b]},
          {cell.marks[b], cell.marks[a]},
          cell.material,
          sector_between(first, second, Eigen::Matrix2d::Identity()).angle,
          sector_between(first, second, across * stiffness * across.transpose())};
}

/// Those of the ridges that lie on a wall, a cut or an interface.
std::map<VertexSet, Fan> fans_of(const Mesh& mesh, const domain::Domain& domain) {
  std::map<VertexSet, Fan> fans;
  const auto for_each_ridge = [&](const auto& visit) {
    for (const Cell& cell : mesh.cells) {
      for (int a = 1; a <= mesh.dimension; ++a) {
        for (int b = 0; b < a; ++b) visit(cell, facet_entity(mesh.dimension, a) ^ (1U << b), a, b);
      }
    }
  };
  for_each_ridge([&](const Cell& cell, simplex::Entity ridge, int a, int b) {
    if (cell.marks[a] != kNone || cell.marks[b] != kNone) fans.try_emplace(vertices_of(cell, ridge));
  });
  const domain::Medium medium(domain);
  for_each_ridge([&](const Cell& cell, simplex::Entity ridge, int a, int b) {
    const auto fan = fans.find(vertices_of(cell, ridge));
    if (fan != fans.end()) fan->second.push_back(wedge_of(mesh, medium, cell, ridge, a, b));
  });
  return fans;
}

bool is_wall(const Mesh& mesh, int mark) {
  return mark != kNone && mesh.boundaries[mark].kind != Boundary::Kind::kInterface;
}

/// Takes from a fan the cells from one wall to the next, in order, or else all of them once round.
Fan take_run(const Mesh& mesh, Fan& fan) {
  Fan run;
  const auto take = [&](const auto& fits) {
    for (auto wedge = fan.begin(); wedge != fan.end(); ++wedge) {
      for (int turn = 0; turn < 2; ++turn) {
        if (fits(*wedge)) {
          run.push_back(*wedge);
          fan.erase(wedge);
          return true;
        }
        std::ranges::reverse(wedge->rays);
        std::ranges::reverse(wedge->marks);
      }
    }
    return false;
  };
  if (!take([&](const Wedge& wedge) { return is_wall(mesh, wedge.marks[0]); })) take([](const Wedge&) { return true; });
  const auto follows = [&](const Wedge& wedge) {
    return wedge.rays[0] == run.back().rays[1] && !is_wall(mesh, wedge.marks[0]);
  };
  while (!is_wall(mesh, run.back().marks[1]) && take(follows)) {
  }
  return run;
}

/// The cells of one material that follow each other are one sector, with the stiffness of the first.
std::vector<Sector> sectors_of(const Fan& run) {
  std::vector<Sector> sectors;
  for (int i = 0; i < count(run); ++i) {
    if (i > 0 && run[i].material == run[i - 1].material) {
      sectors.back().angle += run[i].sector.angle;
    } else {
      sectors.push_back(run[i].sector);
    }
  }
  return sectors;
}

/// Near an integer, r^α is a polynomial plus a small multiple of rⁿ log r.
Singularity power(double exponent) {
  return {exponent, std::min(1.0, kStrengthPerDistance * std::abs(exponent - std::max(1.0, std::round(exponent))))};
}

void add_wall_terms(const Mesh& mesh, const domain::Domain& domain, const Fan& run, std::vector<Singularity>& terms) {
  const Boundary& first = mesh.boundaries[run.front().marks[0]];
  const Boundary& second = mesh.boundaries[run.back().marks[1]];
  const std::vector<Sector> sectors = sectors_of(run);
  // A mirror is a Neumann wall to the even part of the solution, and a Dirichlet wall to the odd part.
  const auto conditions = [&](const Boundary& boundary) {
    const bool stops = boundary.wall.lining != kNone && !boundary.wall.is_sheet && first.wall != second.wall;
    return boundary.mirror != kNone || (stops && is_stiff(domain, boundary.wall.lining, mesh.dimension))
               ? std::vector{false, true}
               : std::vector{boundary.wall.dirichlet};
  };
  for (const bool starts_dirichlet : conditions(first)) {
    for (const bool ends_dirichlet : conditions(second)) {
      if (first.mirror != kNone && first.mirror == second.mirror && starts_dirichlet != ends_dirichlet) continue;
      const std::array exponents = wedge_exponents(sectors, starts_dirichlet, ends_dirichlet);
      terms.push_back(power(exponents[0]));
      if (count(sectors) > 1) terms.push_back(power(exponents[1]));
    }
  }
  const bool flat = std::abs(sectors[0].angle - kPi) < kSameAngle;
  const bool right = std::abs(sectors[0].angle - kPi / 2) < kSameAngle;
  // A jump in curvature or in a lower coefficient, or Robin walls that do not separate, bring r² log r.
  const bool is_lined = first.wall.lining != kNone || second.wall.lining != kNone;
  const bool robin = is_lined || first.wall.robin != 0 || second.wall.robin != 0;
  const bool is_reflected = right && (first.mirror != kNone || second.mirror != kNone);
  if ((first.carrier != second.carrier && !is_reflected) || count(sectors) > 1 || (robin && !flat && !right))
    terms.push_back({2, 1});
  if (flat && (first.wall.robin != second.wall.robin || first.wall.lining != second.wall.lining ||
               first.sources != second.sources))
    terms.push_back({1, 1});
  // A moving wall beside a Dirichlet one brings r log r at a right angle, and r at most others.
  if ((first.sources | second.sources) != 0 && !flat && (first.wall.dirichlet || second.wall.dirichlet))
    terms.push_back({1, 1});
  // Only a local and uniform lining separates at a right angle.
  if (is_lined && right && !is_reflected) terms.push_back({2, 1});
}

void add_junction_terms(const Mesh& mesh, const Fan& run, bool has_stiffness, std::vector<Singularity>& terms) {
  std::vector<int> carriers;
  double angle = 0;  // Of the first material.
  for (const Wedge& wedge : run) {
    if (wedge.marks[0] != kNone) carriers.push_back(mesh.boundaries[wedge.marks[0]].carrier);
    if (wedge.material == run[0].material) angle += wedge.angle;
  }
  const double kink = count(carriers) == 2 ? std::abs(angle / kPi - 1) : 1;
  if (has_stiffness && kink > kLeastStrength) {
    for (const double exponent : junction_exponents(sectors_of(run))) terms.push_back(power(exponent));
  }
  terms.push_back({2, std::min(1.0, kStrengthPerDistance * kink)});
  if (count(carriers) == 2 && carriers[0] != carriers[1]) terms.push_back({has_stiffness ? 2.0 : 3.0, 1});
}

/// Where a sheet meets a wall, the corner is that of the wall alone at distances from which the sheet is transparent.
std::optional<Fan> without_sheets(Fan fan, const Mesh& mesh) {
  bool has_sheet = false;
  bool has_wall = false;
  for (Wedge& wedge : fan) {
    for (int& mark : wedge.marks) {
      if (!is_wall(mesh, mark)) continue;
      (mesh.boundaries[mark].wall.is_sheet ? has_sheet : has_wall) = true;
      if (mesh.boundaries[mark].wall.is_sheet) mark = kNone;
    }
  }
  return has_sheet && has_wall ? std::optional(fan) : std::nullopt;
}

std::vector<Singularity> terms_of(Fan fan, const Mesh& mesh, const domain::Domain& domain) {
  bool has_stiffness = false;
  for (const Wedge& wedge : fan) {
    for (const int mark : wedge.marks) {
      // The modes satisfy the walls' conditions, so the solution is smooth at a cut.
      if (mark != kNone && mesh.boundaries[mark].kind == Boundary::Kind::kCut) return {};
    }
    for (const int region : mesh.materials[wedge.material])
      has_stiffness = has_stiffness || !domain.regions[region].stiffness.empty();
  }
  std::vector<Singularity> terms;
  while (!fan.empty()) {
    const Fan run = take_run(mesh, fan);
    if (is_wall(mesh, run.front().marks[0]) && is_wall(mesh, run.back().marks[1])) {
      add_wall_terms(mesh, domain, run, terms);
    } else {
      add_junction_terms(mesh, run, has_stiffness, terms);
    }
  }
  std::erase_if(terms, [](const Singularity& term) { return term.strength < kLeastStrength; });
  return terms;
}

}  // namespace

SingularSet find_singularities(const Mesh& mesh, const domain::Domain& domain) {
  SingularSet set;
  set.terms.resize(mesh.vertices.size());
  for (const auto& [ridge, fan] : fans_of(mesh, domain)) {
    std::vector<Singularity> terms = terms_of(fan, mesh, domain);
    if (const std::optional<Fan> open = without_sheets(fan, mesh)) terms.append_range(terms_of(*open, mesh, domain));
    if (terms.empty()) continue;
    for (const int vertex : ridge) {
      if (vertex != kNone) set.terms[vertex].insert(set.terms[vertex].end(), terms.begin(), terms.end());
    }
    if (mesh.dimension == 3)
      set.edges[{ridge[0], ridge[1]}] = std::ranges::min(terms, {}, &Singularity::exponent).exponent;
  }
  return set;
}

}  // namespace waveport::mesh
