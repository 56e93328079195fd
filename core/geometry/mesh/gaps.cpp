#include "core/geometry/mesh/gaps.h"

#include <algorithm>

#include "core/common/numbers.h"
#include "core/geometry/mesh/refine.h"

namespace waveport::mesh {
namespace {

/// Two facets face each other if their normals are opposite to within this cosine.
constexpr double kFacing = 0.9;
/// Gaps are measured from about this many facets, which bounds the work on a large mesh.
constexpr int kMostProbes = 2000;

struct Facet {
  Vector middle, normal;  ///< The normal points out of the guide.
  double radius;
  const Boundary* boundary;
};

std::vector<Facet> outer_facets(const Mesh& mesh) {
  std::vector<Facet> facets;
  for (const Cell& cell : mesh.cells) {
    for (int side = 0; side <= mesh.dimension; ++side) {
      const Boundary* boundary = cell.marks[side] == kNone ? nullptr : &mesh.boundaries[cell.marks[side]];
      if (boundary == nullptr || (boundary->kind != Boundary::Kind::kWall && boundary->kind != Boundary::Kind::kMirror))
        continue;
      const auto [middle, jacobian] = mesh.place(
          cell, simplex::on_entity(facet_entity(mesh.dimension, side), Barycentric::Constant(1.0 / mesh.dimension)));
      double radius = 0;
      for (int corner = 0; corner <= mesh.dimension; ++corner) {
        if (corner != side) radius = std::max(radius, (mesh.vertices[cell.vertices[corner]] - middle).norm());
      }
      facets.push_back({middle, area_normal(jacobian, mesh.dimension, side).normalized(), radius, boundary});
    }
  }
  return facets;
}

/// How far the guide reaches from a facet to one that faces it. Behind a mirror it reaches as far again.
double gap_between(const Facet& from, const Facet& to) {
  const Vector offset = to.middle - from.middle;
  const double depth = -offset.dot(from.normal);
  const bool faces = from.normal.dot(to.normal) < -kFacing && depth > std::sqrt(kRounding) && offset.dot(to.normal) > 0;
  if (!faces || (offset + depth * from.normal).norm() > to.radius) return kInfinity;
  return to.boundary->kind == Boundary::Kind::kMirror ? 2 * depth : depth;
}

}  // namespace

std::vector<double> narrowest_gaps(const Mesh& mesh, const domain::Domain& domain) {
  std::vector<double> gaps(domain.linings.size(), domain.size);
  if (std::ranges::none_of(domain.linings, [](const domain::Lining& lining) { return lining.layer > 0; })) return gaps;
  const std::vector<Facet> facets = outer_facets(mesh);
  for (int i = 0; i < count(facets); i += 1 + count(facets) / kMostProbes) {
    const int lining = facets[i].boundary->wall.lining;
    if (lining == kNone || domain.linings[lining].layer == 0) continue;
    for (const Facet& other : facets)
      gaps[lining] = std::min(gaps[lining], domain.size * gap_between(facets[i], other));
  }
  return gaps;
}

}  // namespace waveport::mesh
