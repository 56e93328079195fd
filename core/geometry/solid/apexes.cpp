#include "core/geometry/solid/apexes.h"

#include <fmt/format.h>
#include <gmsh.h>

#include <algorithm>

#include "core/common/errors.h"
#include "core/common/numbers.h"

namespace waveport::mesh {
namespace {

/// A curve or a face that is this near an apex passes through it. It is ten times OpenCASCADE's tolerance.
constexpr double kAtApex = 1e-6;
/// A face's normals are compared on two rings about a pole of its parameters, at these shares of the way to its middle.
/// They draw together as fast as the rings do if the face is smooth there, and not at all at an apex.
constexpr double kOuterRing = 1e-2, kInnerRing = 1e-4, kLeastKeptSpread = 0.3;
/// Normals that differ by less than this on the inner ring differ by rounding.
constexpr double kLeastSpread = 1e-6;
/// A ball reaches this share of the way to the nearest feature. A larger ball saves cells outside it, but the cells
/// inside it follow the cone less well.
constexpr double kBallShare = 0.35;
/// A nudge tilts a ball by this angle and shrinks it by this factor. Any values without a symmetry would do.
constexpr double kNudgeTurn = 0.7, kNudgeShrinkage = 0.87;
/// The distance to a curve is taken at so many of its points.
constexpr int kClearanceSamples = 200;

Entities entities_of(int dimension) {
  Entities entities;
  gmsh::model::getEntities(entities, dimension);
  return entities;
}

/// OpenCASCADE closes a face's parameters at a pole with a curve of no length. That pole may be an apex.
std::optional<Apex> apex_on(int face, int curve) {
  const std::vector<Vector> along = curve_points(curve, {0, 0.5, 1});
  if ((along[1] - along[0]).norm() + (along[2] - along[0]).norm() > kAtApex) return std::nullopt;
  std::vector<double> low;
  std::vector<double> high;
  std::vector<double> pole;
  gmsh::model::getParametrizationBounds(1, curve, low, high);
  gmsh::model::reparametrizeOnSurface(
      1, curve, {low[0], std::lerp(low[0], high[0], 1.0 / 3), std::lerp(low[0], high[0], 2.0 / 3)}, face, pole);
  gmsh::model::getParametrizationBounds(2, face, low, high);
  const int away = std::abs(pole[2] - pole[0]) > std::abs(pole[3] - pole[1]) ? 1 : 0;
  const auto ring = [&](double share) {
    std::vector<double> parameters = pole;
    for (int i = away; i < count(pole); i += 2) parameters[i] = std::lerp(pole[i], (low[away] + high[away]) / 2, share);
    return parameters;
  };
  const auto spread = [&](double share) {
    std::vector<double> normals;
    gmsh::model::getNormal(face, ring(share), normals);
    return std::pair<Vector, Vector>(Vector(&normals[3]) - Vector(normals.data()),
                                     Vector(&normals[6]) - Vector(normals.data()));
  };
  const auto [first, second] = spread(kInnerRing);
  if (!(first.norm() > std::max(kLeastSpread, kLeastKeptSpread * spread(kOuterRing).first.norm()))) return std::nullopt;
  std::vector<double> points;
  gmsh::model::getValue(2, face, ring(kOuterRing), points);
  return Apex{along[0], first.cross(second).normalized(), Vector(points.data()) - along[0]};
}

std::vector<Apex> pointed_poles() {
  std::vector<Apex> apexes;
  for (const auto& face : entities_of(2)) {
    int is_visible = 0;
    gmsh::model::getVisibility(face.first, face.second, is_visible);
    if (is_visible == 0) continue;
    for (const int curve : boundary_of({face})) {
      const std::optional<Apex> apex = apex_on(face.second, curve);
      const auto is_same = [&](const Apex& other) { return (other.place - apex->place).norm() < kAtApex; };
      if (apex && std::ranges::none_of(apexes, is_same)) apexes.push_back(*apex);
    }
  }
  return apexes;
}

/// Infinite if the foot of the normal lies off the face, whose rim is then nearer than the rest of it.
double distance_to_face(int face, const Vector& point) {
  std::vector<double> foot;
  std::vector<double> parameters;
  gmsh::model::getClosestPoint(2, face, {point.x(), point.y(), point.z()}, foot, parameters);
  const bool is_on = count(parameters) == 2 && face_contains(face, parameters);
  return is_on ? (Vector(foot.data()) - point).norm() : kInfinity;
}

bool ends_at(int curve, const Vector& point) {
  return std::ranges::any_of(curve_points(curve, {0, 1}),
                             [&](const Vector& end) { return (end - point).norm() < kAtApex; });
}

/// The distance from an apex to the nearest vertex, curve or face that does not pass through it.
double clearance_of(const Vector& apex) {
  double least = kInfinity;
  const auto include = [&](double distance) { least = distance > kAtApex ? std::min(least, distance) : least; };
  std::vector<double> shares(kClearanceSamples + 1);
  for (int i = 0; i < count(shares); ++i) shares[i] = static_cast<double>(i) / kClearanceSamples;
  for (const auto& [dimension, curve] : entities_of(1)) {
    for (const Vector& point : curve_points(curve, ends_at(curve, apex) ? std::vector{0.0, 1.0} : shares))
      include((point - apex).norm());
  }
  for (const auto& face : entities_of(2)) {
    if (std::ranges::none_of(boundary_of({face}), [&](int curve) { return ends_at(curve, apex); }))
      include(distance_to_face(face.second, apex));
  }
  return least;
}

bool is_on_sphere(const Apex& apex, const Vector& point) {
  return std::abs((point - apex.place).norm() - apex.radius) < kAtApex;
}

bool is_in_ball(int volume, const Apex& apex) {
  return std::ranges::all_of(faces_of(volume), [&](int face) {
    return std::ranges::all_of(boundary_of({{2, face}}), [&](int curve) {
      return (curve_points(curve, {0.5})[0] - apex.place).norm() < apex.radius + kAtApex;
    });
  });
}

/// Sorts the faces of a volume in a ball into caps and sides. The sides and their curves through the apex are hidden.
SolidLayout::Tip tip_of(const Apex& apex, int volume, int material, const geometry::Frame& frame) {
  SolidLayout::Tip tip{apex.place, material};
  Entities hidden;
  for (const int face : faces_of(volume)) {
    // A cap lies at the ball's radius from the apex, and a side passes through the apex.
    if (std::abs(surface_of(face)(apex.place).distance) > apex.radius / 2) {
      tip.caps.insert(face);
      continue;
    }
    hidden.emplace_back(2, face);
    for (const int curve : boundary_of({{2, face}})) {
      if (ends_at(curve, apex.place)) {
        hidden.emplace_back(1, curve);
      } else if (is_on_sphere(apex, curve_points(curve, {0.5})[0])) {
        tip.sides[face].insert(curve);
      } else {
        const domain::Point place = frame.outward(apex.place);
        throw SolveFailed(fmt::format("the point of a cone at ({:.6g}, {:.6g}, {:.6g}) grazes an edge; move it away",
                                      place[0], place[1], place[2]));
      }
    }
  }
  gmsh::model::setVisibility(hidden, 0);
  return tip;
}

}  // namespace

bool has_apex() { return !pointed_poles().empty(); }

std::vector<Apex> find_apexes(double largest_radius) {
  std::vector<Apex> apexes = pointed_poles();
  for (Apex& apex : apexes) apex.radius = std::min(largest_radius, kBallShare * clearance_of(apex.place));
  return apexes;
}

Apex nudged(Apex apex) {
  const Eigen::AngleAxisd tilt(kNudgeTurn, apex.axis.unitOrthogonal());
  apex.axis = tilt * apex.axis;
  apex.generator = tilt * apex.generator;
  apex.radius *= kNudgeShrinkage;
  return apex;
}

/// Its poles lie on the cone's axis and its seam meets the cone's, so that it adds no short curves.
Entities add_ball(const Apex& apex) {
  const Vector aside = apex.axis.cross(apex.generator).normalized();
  Eigen::Matrix3d axes;
  axes << aside.cross(apex.axis), aside, apex.axis;
  Entities ball{{3, gmsh::model::occ::addSphere(0, 0, 0, apex.radius)}};
  place(ball, axes, apex.place);
  return ball;
}

void take_out_tips(const std::vector<Apex>& apexes, SolidLayout& layout) {
  std::vector<std::pair<int, const Apex*>> inside;
  for (const auto& [volume, material] : layout.materials) {
    const auto apex = std::ranges::find_if(apexes, std::bind_front(is_in_ball, volume));
    if (apex != apexes.end()) inside.emplace_back(volume, &*apex);
  }
  for (const auto& [volume, apex] : inside) {
    layout.tips.push_back(tip_of(*apex, volume, layout.materials.extract(volume).mapped(), layout.mesh.frame));
    gmsh::model::occ::remove({{3, volume}}, false);
  }
  gmsh::model::occ::synchronize();
}

}  // namespace waveport::mesh
