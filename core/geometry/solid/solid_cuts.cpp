#include "core/geometry/solid/solid_cuts.h"

#include <gmsh.h>

#include <algorithm>

#include "core/common/numbers.h"
#include "core/geometry/solid/occ_shapes.h"

namespace waveport::mesh {
namespace {

/// Ends that still overlap this many domain sizes out do so for ever.
constexpr double kFarAway = 30;
/// A shape that reaches no more than this share of the end's width past what is known is taken to reach that far.
constexpr double kNear = 0.02;
/// The end is enlarged by this factor, so that a shape that only touches its wall is found.
constexpr double kSwell = 1.003;

double reach(const domain::Shape& shape, const domain::Domain& domain, const Opening& opening, int end, double known) {
  const auto frame = geometry::Frame::of(domain);
  if (const auto* compound = std::get_if<domain::Compound>(&shape); compound != nullptr && compound->less.empty()) {
    for (const domain::Shape& part : compound->parts) known = reach(part, domain, opening, end, known);
    return known;
  }
  double bound = -kInfinity;
  for (const domain::Shape* leaf : leaves_of(shape)) {
    const auto* ball = std::get_if<domain::Ball>(leaf);
    for (const domain::Point& point :
         ball != nullptr ? std::vector{domain::moved(ball->center, ball->radius, domain.ends[end].direction)}
                         : outline_points(*leaf))
      bound = std::max(bound, (frame.inward(point) - opening.at).dot(opening.direction));
  }
  if (bound <= known + kNear * opening.width) return std::max(bound, known);
  // It starts a little way out, so that it is flush with nothing.
  domain::Prism probe = end_prism(domain, end, 3 * kFarAway);
  probe.from = end_prism(domain, end, known + kNear * opening.width / 3).to;
  const Entities solid = add_solid(shape, frame);
  const Entities common = intersected(solid, add_prism(probe, frame, kSwell));
  Eigen::Matrix3d axes;
  axes << opening.across(), opening.up, opening.direction;
  place(common, axes.transpose(), Vector::Zero());
  // The points of an outline may miss the bulge of a curve between them.
  bound += kNear * opening.width;
  for (const auto& [dimension, tag] : common) {
    Vector low;
    Vector high;
    gmsh::model::occ::getBoundingBox(dimension, tag, low.x(), low.y(), low.z(), high.x(), high.y(), high.z());
    known = std::max(known, std::min(bound, high.z() - opening.at.dot(opening.direction)));
  }
  if (!common.empty()) gmsh::model::occ::remove(common, true);
  return known;
}

}  // namespace

domain::Prism end_prism(const domain::Domain& domain, int end, double length) {
  const domain::End& given = domain.ends[end];
  return {given.at, domain::moved(given.at, length * domain.size, given.direction), *given.up, given.section};
}

Entities add_space(const Opening& opening, double radius, bool is_half) {
  Entities ball{{3, gmsh::model::occ::addSphere(0, 0, 0, radius, -1, is_half ? 0 : -kPi / 2)}};
  Eigen::Matrix3d axes;
  axes << opening.across(), opening.up, opening.direction;
  place(ball, axes, opening.at);
  return ball;
}

bool is_on_sphere(int face, const Opening& opening, double radius) {
  constexpr double kOnSphere = 1e-6;  // Ten times OpenCASCADE's tolerance.
  std::string type;
  gmsh::model::getType(2, face, type);
  if (type != "Sphere") return false;
  // A sphere that has these four points is that one.
  std::vector<double> point;
  return std::ranges::all_of(std::array<std::vector<double>, 4>{{{0, 0}, {2, 0}, {4, 0}, {0, 1}}},
                             [&](const auto& place) {
                               gmsh::model::getValue(2, face, place, point);
                               return std::abs((Vector(point.data()) - opening.at).norm() - radius) < kOnSphere;
                             });
}

double last_feature(const GmshSession& session, const domain::Domain& domain, const std::vector<Opening>& openings,
                    int end) {
  if (openings[end].is_space) return openings[end].width / 2;
  if (domain.is_immersed()) return 0;
  double furthest = 0;
  const auto include = [&](const domain::Shape& shape) {
    furthest = reach(shape, domain, openings[end], end, furthest);
  };
  for (const domain::Extent& part : domain.body) include(*part.shape);
  for (const domain::Obstacle& obstacle : domain.obstacles) include(*obstacle.extent.shape);
  for (const domain::Obstacle& boundary : domain.boundaries) include(*boundary.extent.shape);
  for (const domain::Region& region : domain.regions) {
    if (region.extent.shape) include(*region.extent.shape);
  }
  for (int other = 0; other < count(openings); ++other) {
    if (other != end && !openings[other].is_space) include(end_prism(domain, other, 2 * kFarAway));
    if (furthest > kFarAway) refuse_overlapping_ends(domain.ends[end], domain.ends[other]);
  }
  session.check("intersect a shape with an end");
  return furthest;
}

}  // namespace waveport::mesh
