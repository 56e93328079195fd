#include "core/geometry/cad/profile.h"

#include <BRep_Tool.hxx>
#include <GeomAdaptor_Curve.hxx>
#include <Geom_Surface.hxx>
#include <algorithm>
#include <numeric>

#include "core/common/numbers.h"
#include "core/geometry/cad/face_locator.h"
#include "core/geometry/cad/model.h"

namespace waveport::cad {
namespace {

/// A shape that a turn by an irrational share of a circle leaves in place is round. Each of these angles, in radians,
/// moves most of the ripples that the other nearly repeats.
constexpr std::array kTestTurns{1.0, 2.399963229728653};
/// A span of a spline below this share of the face is where rounding has put the face's edge just past a knot.
constexpr double kLeastSpan = 1e-5;

using Side = std::vector<gp_XY>;

/// Traces the faces of a shape that is known to be round, in its model's lengths.
class Tracer {
 public:
  Tracer(const gp_XYZ& origin, const gp_XYZ& axis, double slack, const std::vector<double>& shares)
      : origin_(origin), axis_(axis), slack_(slack), shares_(shares) {}

  /// None if the face's parameters do not follow its meridians.
  [[nodiscard]] std::vector<Side> sides_of(const FacetedFace& face) {
    Side points;
    for (const gp_XYZ& node : face.nodes) points.push_back(flat(node));
    for (const FaceLocator::Foot& sample : FaceLocator(face).samples()) points.push_back(flat(sample.point));
    if (const BRepAdaptor_Surface surface(face.face, false); surface.GetType() == GeomAbs_Sphere) {
      const double center = flat(surface.Sphere().Location().XYZ()).X();
      for (const double place : piercings_of(face))
        points.emplace_back(center + std::copysign(surface.Sphere().Radius(), place - center), 0);
      return {arc_through(points, center, surface.Sphere().Radius())};
    }
    const auto is_level = [&](const gp_XY& point) { return std::abs(point.X() - points[0].X()) <= 2 * slack_; };
    if (std::ranges::all_of(points, is_level) && !piercings_of(face).empty()) points.emplace_back(points[0].X(), 0);
    const auto furthest_from = [&](const gp_XY& from) {
      return std::ranges::max(points, {}, [&](const gp_XY& point) { return (point - from).SquareModulus(); });
    };
    const gp_XY first = furthest_from(points[0]);
    const gp_XY last = furthest_from(first);
    double bulge = 0;
    for (const gp_XY& point : points)
      bulge = std::max(bulge, (point - first).CrossMagnitude(last - first) / (last - first).Modulus());
    if (bulge > slack_) return meridians_of(face);
    straightened_ = std::max(straightened_, bulge);
    return {{first, last}};
  }

  /// The most that a face so far strays from the straight side that stands for it.
  [[nodiscard]] double straightened() const { return straightened_; }

 private:
  [[nodiscard]] gp_XY flat(const gp_XYZ& point) const {
    return {(point - origin_).Dot(axis_), (point - origin_).CrossMagnitude(axis_)};
  }

  /// About where the axis passes through a face's facets.
  [[nodiscard]] std::vector<double> piercings_of(const FacetedFace& face) const {
    std::vector<double> places;
    for (const std::array<int, 3>& corners : face.triangles) {
      bool is_left = false;
      bool is_right = false;
      for (int corner = 0; corner < 3; ++corner) {
        const gp_XYZ from = face.nodes[corners[corner]] - origin_;
        const gp_XYZ side = face.nodes[corners[(corner + 1) % 3]] - face.nodes[corners[corner]];
        const double moment = axis_.DotCross(from, side);
        is_left = is_left || moment > slack_ * side.Modulus();
        is_right = is_right || moment < -slack_ * side.Modulus();
      }
      if (is_left != is_right) places.push_back(flat(face.nodes[corners[0]]).X());
    }
    return places;
  }

  /// The poles of a sphere's parameters may lie anywhere, so its arc is found from the points on it.
  [[nodiscard]] Side arc_through(const Side& points, double center, double radius) const {
    const auto angle_of = [&](const gp_XY& point) { return std::atan2(point.Y(), point.X() - center); };
    const auto [first, last] = std::ranges::minmax(points, {}, angle_of);
    Side side;
    for (const double share : shares_) {
      const double angle = std::lerp(angle_of(first), angle_of(last), share);
      side.emplace_back(center + radius * std::cos(angle), radius * std::sin(angle));
    }
    return side;
  }

  [[nodiscard]] std::vector<Side> meridians_of(const FacetedFace& face) const {
    const Handle(Geom_Surface) surface = BRep_Tool::Surface(face.face);
    for (const int along : {1, 2}) {
      const auto range_of = [&](int which) {
        const auto [low, high] =
            std::ranges::minmax(face.parameters, {}, [&](const gp_XY& pair) { return pair.Coord(which); });
        return std::pair(low.Coord(which), high.Coord(which));
      };
      const double middle = std::midpoint(range_of(3 - along).first, range_of(3 - along).second);
      const auto [low, high] = range_of(along);
      GeomAdaptor_Curve curve(along == 1 ? surface->VIso(middle) : surface->UIso(middle));
      const bool is_meridian = std::ranges::all_of(face.parameters, [&](const gp_XY& pair) {
        return (flat(surface->Value(pair.X(), pair.Y()).XYZ()) - flat(curve.Value(pair.Coord(along)).XYZ()))
                   .Modulus() <= 2 * slack_;
      });
      if (!is_meridian) continue;
      std::vector<double> knots{low};
      for (const double knot : knots_of(curve)) {
        if (std::min(knot - low, high - knot) > kLeastSpan * (high - low)) knots.push_back(knot);
      }
      // A side follows half of a circle to rounding, and may not end where it starts.
      if (curve.GetType() <= GeomAbs_Ellipse && high - low > kPi) knots = {low, std::midpoint(low, high)};
      knots.push_back(high);
      std::vector<Side> sides(knots.size() - 1);
      for (int span = 0; span < count(sides); ++span) {
        for (const double share : shares_)
          sides[span].push_back(flat(curve.Value(std::lerp(knots[span], knots[span + 1], share)).XYZ()));
      }
      return sides;
    }
    return {};
  }

  gp_XYZ origin_, axis_;
  double slack_, straightened_ = 0;
  const std::vector<double>& shares_;
};

}  // namespace

std::optional<Profile> profile_of(const domain::Cad& shape, const Axis& axis, double slack,
                                  const std::vector<double>& shares) {
  Profile profile;
  const Congruence congruence(shape);
  for (const double angle : kTestTurns) {
    const std::optional<double> misfit =
        congruence.misfit(domain::turn_about(axis.point, axis.direction, angle), shape, slack);
    if (!misfit) return std::nullopt;
    profile.misfit = std::max(profile.misfit, *misfit);
  }
  const double length = shape.scale * shape.file->model->size;
  Tracer tracer(point_in_model(shape, axis.point), direction_in_model(shape, axis.direction), slack / length, shares);
  const TopoDS_Shape& whole = piece_of(shape).shape;
  try {
    for (const TopoDS_Shape& part : shape.is_thin ? Shapes{whole} : parts_of(whole, TopAbs_SOLID)) {
      Profile::Sides& traced = profile.parts.emplace_back();
      for (const FacetedFace& face : facets_of(part)) {
        const std::vector<Side> sides = tracer.sides_of(face);
        if (sides.empty()) return std::nullopt;
        for (const Side& side : sides) {
          traced.emplace_back();
          for (const gp_XY& point : side) traced.back().push_back({length * point.X(), length * point.Y(), 0});
        }
      }
    }
  } catch (const Standard_Failure&) {
    return std::nullopt;
  }
  profile.misfit += length * tracer.straightened();
  return profile;
}

}  // namespace waveport::cad
