#include "core/solid/solid_layout.h"

#include <gmsh.h>

#include <algorithm>
#include <set>

#include "core/common/numbers.h"
#include "core/domain/document.h"
#include "core/solid/occ_shapes.h"

namespace waveport::mesh {
namespace {

namespace occ = gmsh::model::occ;

/// Ends that still overlap this many domain sizes out do so for ever.
constexpr double kFarAway = 30;

class Layouter {
 public:
  Layouter(const GmshSession& session, const domain::Domain& domain, const std::vector<Opening>& openings)
      : session_(session), domain_(domain), openings_(openings), frame_(geometry::Frame::of(domain)) {
    layout_.mesh.dimension = 3;
    layout_.mesh.frame = frame_;
    const auto add = [&](const domain::Extent& extent) {
      if (extent.shape) shapes_.push_back(*extent.shape);
    };
    for (const domain::Extent& part : domain.body) add(part);
    for (const domain::Obstacle& obstacle : domain.obstacles) add(obstacle.extent);
    for (const domain::Region& region : domain.regions) add(region.extent);
  }

  SolidLayout lay_out(const Options& options) {
    for (int end = 0; end < count(openings_); ++end)
      layout_.mesh.cuts.push_back(last_feature(end) + options.ends[end].margin);
    Entities guide;
    Entities tools;
    for (int i = 0; i < count(shapes_); ++i)
      (i < count(domain_.body) ? guide : tools).emplace_back(3, add_solid(shapes_[i], frame_));
    lids_.resize(openings_.size());
    for (int end = 0; end < count(openings_); ++end) {
      shapes_.emplace_back(tube(end, layout_.mesh.cuts[end]));
      guide.emplace_back(3, add_prism(tube(end, layout_.mesh.cuts[end]), frame_, 1, &lids_[end]));
    }
    for (const domain::Shape& shape : shapes_)
      std::ranges::copy(curved_surfaces(shape, frame_), std::back_inserter(layout_.surfaces));
    classify(partition(guide, tools));
    return std::move(layout_);
  }

 private:
  /// Which of the guide (−1) and the tools (from 0) each volume lies in.
  using Membership = std::map<int, std::set<int>>;

  [[nodiscard]] domain::Prism tube(int end, double length) const {
    const domain::End& given = domain_.ends[end];
    return {given.at, domain::moved(given.at, length * frame_.size, given.direction),
            given.up.value_or(domain::Point{}), given.section.value_or(domain::Ellipse{})};
  }

  /// How far along an end `shape` reaches within it, or against its wall.
  [[nodiscard]] double reach(const domain::Shape& shape, int end, double known) const {
    const Opening& opening = openings_[end];
    double bound = -kInfinity;
    for (const domain::Point& point : outline_points(shape))
      bound = std::max(bound, (frame_.inward(point) - opening.at).dot(opening.direction));
    if (const auto* ball = std::get_if<domain::Ball>(&shape)) {
      bound = (frame_.inward(ball->center) - opening.at).dot(opening.direction) + ball->radius / frame_.size;
    }
    if (bound <= known + 0.02 * opening.width) return std::max(bound, known);
    Entities common;
    std::vector<Entities> unused;
    occ::intersect({{3, add_solid(shape, frame_)}}, {{3, add_prism(tube(end, 3 * kFarAway), frame_, 1.003)}}, common,
                   unused);
    session_.check("intersect a shape with an end");
    if (common.empty()) return known;
    rotate(common, Eigen::Quaterniond(opening.direction.z() < -0.999999
                                          ? Eigen::AngleAxisd(kPi, Vector::UnitX())
                                          : Eigen::AngleAxisd(std::acos(std::min(opening.direction.z(), 1.0)),
                                                              opening.direction.cross(Vector::UnitZ()).normalized())));
    for (const auto& [dimension, tag] : common) {
      Vector low;
      Vector high;
      occ::getBoundingBox(dimension, tag, low.x(), low.y(), low.z(), high.x(), high.y(), high.z());
      known = std::max(known, std::min(bound, high.z() - opening.at.dot(opening.direction)));
    }
    occ::remove(common, true);
    return known;
  }

  [[nodiscard]] double last_feature(int end) const {
    double furthest = 0;
    for (const domain::Shape& shape : shapes_) furthest = reach(shape, end, furthest);
    for (int other = 0; other < count(openings_); ++other) {
      if (other != end) furthest = reach(tube(other, 2 * kFarAway), end, furthest);
      if (furthest > kFarAway) refuse_overlapping_ends(domain_.ends[end], domain_.ends[other]);
    }
    return furthest;
  }

  /// Fusing removes the faces inside the guide. Shapes that only touch come back beside their union, and fragmenting
  /// makes those overlapping copies one set of volumes again.
  Membership partition(Entities guide, const Entities& tools) {
    std::vector<Entities> origins;
    Entities pieces;
    if (guide.size() > 1) {
      occ::fuse({guide[0]}, {guide.begin() + 1, guide.end()}, pieces, origins);
      session_.check("join the body and the ends");
      guide.clear();
      occ::getEntities(guide, 3);
      std::erase_if(guide, [&](const auto& volume) { return std::ranges::count(tools, volume) > 0; });
    }
    Entities all = guide;
    all.insert(all.end(), tools.begin(), tools.end());
    origins = {all};
    if (all.size() > 1) occ::fragment({all[0]}, {all.begin() + 1, all.end()}, pieces, origins);
    occ::synchronize();
    session_.check("cut the guide by its obstacles and regions");
    Membership membership;
    for (int i = 0; i < count(origins); ++i) {
      for (const auto& [dimension, tag] : origins[i]) membership[tag].insert(std::max(i - count(guide), -1));
    }
    return membership;
  }

  [[nodiscard]] int obstacle_in(const std::set<int>& members) const {
    const auto past = members.lower_bound(count(domain_.obstacles));
    return past == members.begin() ? kNone : *std::prev(past);
  }

  void classify(const Membership& membership) {
    std::map<int, std::vector<int>> materials_at;
    std::map<int, int> obstacle_at;
    for (const auto& [volume, members] : membership) {
      if (const int obstacle = obstacle_in(members); obstacle != kNone) {
        for (const int face : faces_of(volume)) obstacle_at[face] = obstacle;
      } else if (members.contains(-1)) {
        std::vector<int> regions(std::next(members.begin()), members.end());
        for (int& region : regions) region -= count(domain_.obstacles);
        layout_.materials[volume] = layout_.mesh.material(regions);
        for (const int face : faces_of(volume)) materials_at[face].push_back(layout_.materials[volume]);
        double mass = 0;
        occ::getMass(3, volume, mass);
        layout_.volume += mass;
      }
    }
    if (layout_.materials.empty())
      domain::fail_at_line(domain_.obstacles.at(0).extent.line, "the obstacles leave nothing of the guide");
    std::set<int> touching;
    for (const auto& [face, sides] : materials_at) {
      if (sides.size() == 2 && sides[0] != sides[1]) layout_.faces[face] = {.kind = Boundary::Kind::kInterface};
      if (sides.size() == 2) continue;
      layout_.faces[face] = outer_boundary(face, obstacle_at.contains(face) ? obstacle_at[face] : kNone);
      touching.insert(layout_.faces[face].obstacle);
    }
    for (int obstacle = 0; obstacle < count(domain_.obstacles); ++obstacle) {
      if (!touching.contains(obstacle)) layout_.mesh.idle_obstacles.push_back(obstacle);
    }
    Entities volumes;
    gmsh::model::getEntities(volumes, 3);
    std::erase_if(volumes, [&](const auto& volume) { return layout_.materials.contains(volume.second); });
    occ::remove(volumes, true);
    occ::synchronize();
  }

  [[nodiscard]] Boundary outer_boundary(int face, int obstacle) const {
    if (obstacle != kNone) return {.wall = frame_.inward(domain_.obstacles[obstacle].wall), .obstacle = obstacle};
    const Vector center = center_of(2, face);
    for (int end = 0; end < count(lids_); ++end) {
      if ((center - lids_[end]).norm() < 1e-4 * openings_[end].width) return {.kind = Boundary::Kind::kCut, .end = end};
    }
    return {.wall = frame_.inward(domain_.wall)};
  }

  const GmshSession& session_;
  const domain::Domain& domain_;
  const std::vector<Opening>& openings_;
  geometry::Frame frame_;
  std::vector<domain::Shape> shapes_;  ///< The body, the obstacles, the regions, and then the ends.
  std::vector<Vector> lids_;
  SolidLayout layout_;
};

}  // namespace

SolidLayout lay_out_solid(const GmshSession& session, const domain::Domain& domain,
                          const std::vector<Opening>& openings, const Options& options) {
  SolidLayout layout = Layouter(session, domain, openings).lay_out(options);
  for (int end = 0; end < count(openings); ++end) {
    if (std::ranges::count(layout.faces, end, [](const auto& face) { return face.second.end; }) == 1) continue;
    domain::fail_at_line(domain.ends[end].line,
                         "this end was lost when the solids were joined; move surfaces that only graze each other");
  }
  return layout;
}

}  // namespace waveport::mesh
