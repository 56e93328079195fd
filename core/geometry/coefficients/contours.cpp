#include "core/geometry/coefficients/contours.h"

#include <Eigen/Geometry>
#include <bit>

#include "core/common/bracket.h"
#include "core/geometry/mesh/refine.h"

namespace waveport::mesh {
namespace {

using Operation = law::Profile::Operation;

/// Two breaks bound a thin slab if a site is this many times as long as they are apart.
constexpr double kThinSlab = 8;
/// Planes have different directions if the cross product of their normals is above this.
constexpr double kAskew = 1e-6;
/// A site that more steps of a `floor` may cross is bisected first.
constexpr double kMostStairs = 4;
/// Edges are cut in rounds, each of those that a contour crosses at least this share of the way from both ends. Cutting
/// near the middles first keeps angles away from π. A thinner cell than the last would lose too much to rounding.
constexpr std::array kCutRounds{0.2, 0.02, 1e-8};

/// Changes sign across the contour.
double offset_from(const Contour& contour, const law::Profile& profile, const Vector& place) {
  if (contour.normal) return Vector(contour.normal->data()).dot(place) - contour.level;
  const law::Profile::Step& step = profile.steps()[contour.step];
  const std::vector<double>& values = profile.at({place.x(), place.y(), place.z()});
  return values[step.first] - (step.operation == Operation::kMax ? values[step.second] : contour.level);
}

law::Interval span_along(const Vector& normal, const std::array<law::Interval, 3>& box) {
  law::Interval span;
  for (int axis = 0; axis < 3; ++axis) span = span + law::Interval{normal[axis], normal[axis]} * box[axis];
  return span;
}

bool end_or_cross(const std::vector<Contour>& contours, const Surroundings& around) {
  return around.is_wall || around.has_interface || std::ranges::any_of(contours, [&](const Contour& other) {
           const Contour& first = contours[0];
           if (!first.normal || !other.normal) return first.step != other.step || !around.walls.empty();
           const auto is_askew = [&](const Vector& along) {
             return along.cross(Vector(other.normal->data())).norm() > kAskew;
           };
           return is_askew(Vector(first.normal->data())) || std::ranges::any_of(around.walls, is_askew);
         });
}

}  // namespace

ContourFinder::ContourFinder(const Variations& variations, int index, int degree, double allowed, double size)
    : variation_(variations.all[index]),
      index_(index),
      degree_(degree),
      allowed_(allowed),
      size_(size),
      ridges_(ridges_of(variation_.bounds.profile)) {
  const std::vector<std::optional<Vector>> directions = directions_of(variation_.bounds.profile);
  for (int step = 0; step < count(directions); ++step) {
    if (!directions[step] && variation_.bounds.profile.steps()[step].has_break()) curved_.push_back(step);
  }
}

/// As if the step's whole range gave that of the variation. If that is too little, cells are bisected after all.
double ContourFinder::weight_of(int step) const {
  return variation_.amplitude() / std::max(2 * variation_.bounds.range(step).radius(), kTiny);
}

const std::vector<double>& ContourFinder::levels(const Ridge& ridge) {
  const auto [entry, is_new] = levels_.try_emplace(ridge.step);
  if (is_new) {
    entry->second = levels_of(variation_.bounds, ridge, span_along(ridge.normal, variation_.bounds.box), degree_,
                              allowed_ * size_ / weight_of(ridge.step));
  }
  return entry->second;
}

std::vector<Contour> ContourFinder::crossing(const Site& site, const Surroundings& around, double negligible) {
  const int front = variation_.front_across(site);
  const std::vector<law::Enclosure> enclosures = variation_.bounds.on(coordinates_on(site), front);
  std::vector<Contour> contours;
  bool has_slabs = false;
  for (const Ridge& ridge : ridges_) {
    const double least = negligible / (weight_of(ridge.step) * site.measure);
    if (Roughness{variation_.bounds, {&ridge.step, 1}, least, false, front}.on(site, kSeenHalvings * site.dimension) <=
        least)
      continue;
    law::Interval span{kInfinity, -kInfinity};
    for (int i = 0; i <= site.dimension; ++i) {
      const double level = ridge.normal.dot(site.place(Barycentric::Unit(i)));
      span = hull(span, {level, level});
    }
    const std::vector<double>& all = levels(ridge);
    for (auto level = std::ranges::lower_bound(all, span.low); level != all.end() && *level <= span.high; ++level) {
      has_slabs = has_slabs || ridge.breaks.empty() ||
                  (level != all.begin() && kThinSlab * (level[0] - level[-1]) < 2 * span.radius());
      // Each plane also cuts the edges that earlier ones made, and there are fewest if the middle one is first.
      const int rank = -std::countr_zero(static_cast<unsigned>(level - all.begin() + 1));
      contours.push_back({rank, index_, ridge.step, *level, {{ridge.normal.x(), ridge.normal.y(), ridge.normal.z()}}});
    }
  }
  for (const int index : curved_) {
    const law::Profile::Step& step = variation_.bounds.profile.steps()[index];
    const law::Interval levels = step.operation == Operation::kFloor ? enclosures[step.first].range : law::Interval{};
    if (!enclosures[index].breaks || 2 * levels.radius() > kMostStairs) continue;
    for (int i = 0; std::ceil(levels.low) + i <= levels.high && i <= kMostStairs; ++i)
      contours.push_back({1 + index, index_, index, std::ceil(levels.low) + i});
  }
  const bool has_corners = has_slabs || (variation_.is_stiffness && site.dimension == 2);
  return has_corners && end_or_cross(contours, around) ? std::vector<Contour>{} : contours;
}

void cut_along(Mesh& mesh, const Variations& variations, const std::map<Contour, std::set<int>>& contours,
               const std::function<Vector(const Vector&)>& in_file, int most_cells) {
  for (const auto& [given, origins] : contours) {
    if (count(mesh.cells) > most_cells) return;
    const Contour& contour = given;
    const law::Profile& profile = variations.all[contour.variation].bounds.profile;
    const auto offset = [&](const Vector& point) { return offset_from(contour, profile, in_file(point)); };
    std::map<Edge, double> shares;
    for (const Cell& cell : mesh.cells) {
      if (!origins.contains(cell.origin)) continue;
      std::array<double, 4> offsets{};
      for (int i = 0; i <= mesh.dimension; ++i) offsets[i] = offset(mesh.vertices[cell.vertices[i]]);
      for (int i = 0; i <= mesh.dimension; ++i) {
        for (int j = 0; j <= mesh.dimension; ++j) {
          const Edge edge(cell.vertices[i], cell.vertices[j]);
          if (edge.first >= edge.second || !(offsets[i] * offsets[j] < 0) || shares.contains(edge)) continue;
          const auto along = [&](double share) {
            const Barycentric point = (1 - share) * cell.corners.col(i) + share * cell.corners.col(j);
            return offset(mesh.patches[cell.patch].at(point).position);
          };
          shares[edge] = bracketed_root(along, 0, 1);
        }
      }
    }
    double done = 1;
    for (const double least : kCutRounds) {
      std::vector<EdgeCut> cuts;
      for (const auto& [edge, share] : shares) {
        const double nearest = std::min(share, 1 - share);
        if (nearest >= least && nearest < done) cuts.push_back({edge.first, edge.second, share});
      }
      cut_edges(mesh, std::move(cuts));
      done = least;
    }
  }
}

}  // namespace waveport::mesh
