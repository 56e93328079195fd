#include "core/geometry/cad/hollowness.h"

#include "core/common/numbers.h"

namespace waveport::cad {
namespace {

/// So many rays give the share of the skin to about 0.05.
constexpr int kRays = 100;
/// A hollow is this many times as wide as the solid is thick, and this share of the skin faces one. It is a half for a
/// long thin pipe. Lower numbers find thicker walls, but also take coiled ducts for walls.
constexpr double kLeastHollow = 3, kLeastFacingShare = 0.3;

struct Facet {
  gp_XYZ corner, first, second;
  gp_XYZ normal;  ///< Outward, and as long as twice the area.
};

/// How far a ray from the middle of a facet runs before it enters the solid again; 0 if it never does.
double free_path(const Facet& from, const std::vector<Facet>& facets) {
  const gp_XYZ start = from.corner + (from.first + from.second) / 3;
  const gp_XYZ direction = from.normal.Normalized();
  double nearest = kInfinity;
  bool enters = false;
  for (const Facet& facet : facets) {
    // By Cramer's rule, as in Möller and Trumbore's test.
    const double volume = -direction.Dot(facet.normal);
    const gp_XYZ offset = start - facet.corner;
    const double distance = offset.Dot(facet.normal) / volume;
    // The facets of the two sides of a thin wall may cross.
    if (!(distance > 2 * kFacetSag && distance < nearest)) continue;
    const gp_XYZ turned = offset.Crossed(direction);
    const double u = facet.second.Dot(turned) / volume;
    const double v = -facet.first.Dot(turned) / volume;
    if (u < 0 || v < 0 || u + v > 1) continue;
    nearest = distance;
    enters = volume > 0;
  }
  return enters ? nearest : 0;
}

}  // namespace

bool looks_like_a_wall(const std::vector<FacetedFace>& skin, double volume) {
  std::vector<Facet> facets;
  double area = 0;
  for (const FacetedFace& face : skin) {
    for (const auto& [a, b, c] : face.triangles) {
      const gp_XYZ first = face.nodes[b] - face.nodes[a];
      const gp_XYZ second = face.nodes[c] - face.nodes[a];
      area += facets.emplace_back(Facet{face.nodes[a], first, second, first.Crossed(second)}).normal.Modulus() / 2;
    }
  }
  const double thickness = 2 * volume / area;
  int rays = 0;
  int facing = 0;
  for (double passed = 0; const Facet& facet : facets) {
    passed += facet.normal.Modulus() / 2;
    const int more = static_cast<int>(std::lround(kRays * passed / area)) - rays;
    if (more > 0 && free_path(facet, facets) > kLeastHollow * thickness) facing += more;
    rays += more;
  }
  return facing > kLeastFacingShare * kRays;
}

}  // namespace waveport::cad
