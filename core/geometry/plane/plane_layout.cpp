#include "core/geometry/plane/plane_layout.h"

#include <algorithm>
#include <deque>
#include <map>
#include <numeric>
#include <set>

#include "core/common/errors.h"
#include "core/common/numbers.h"
#include "core/document/text/document.h"
#include "core/geometry/curves/arrangement.h"
#include "core/geometry/mesh/slit.h"

namespace waveport::mesh {
namespace {

using geometry::Arc;
using geometry::Arrangement;
using geometry::Outline;
using geometry::Vector2;

/// Ends that still overlap this many domain sizes out do so for ever.
constexpr double kFarAway = 1e3;
constexpr int kCutSide = 1;
constexpr int kBodyUnion = 0, kObstacleUnion = 1, kFirstRegionUnion = 2;
/// How far a curve reaches along an end is found from so many points. What they miss comes out of the margin.
constexpr int kReachSamples = 400;
/// A smaller shape could not be told from the distance within which points coincide.
constexpr double kLeastShape = 1e-7;
/// Two straight pieces are one if their joint is this near the line between their ends.
constexpr double kCollinear = 1e-14;

/// An end as a rectangle. Its side kCutSide is the cut, and the even ones are its walls.
Outline strip(const Opening& opening, double length) {
  const Vector2 half = opening.width / 2 * opening.across().head<2>();
  const Vector2 start = opening.at.head<2>();
  const Vector2 cut = start + length * opening.direction.head<2>();
  return geometry::outline_of({start - half, cut - half, cut + half, start + half});
}

/// A space out to its cut, which in half of a disk is the side kCutSide.
Outline round_end(const Opening& opening, double radius, bool is_half) {
  const Vector2 center = opening.at.head<2>();
  if (!is_half) return geometry::outline_of(domain::Ellipse{{center.x(), center.y(), 0}, {radius, radius}, 0}, {});
  const Vector2 out = radius * opening.direction.head<2>();
  const Vector2 side = geometry::left_of(out);
  const Arc cut([=](double t) -> Vector2 { return center + std::sin(t) * out - std::cos(t) * side; }, 0, kPi, false);
  return {.arcs = {Arc(center + side, center - side), cut}, .box = cut.box()};
}

/// Across the whole of an opening.
domain::Plate plate_of(const Opening& opening, const geometry::Frame& frame) {
  const Vector half = opening.width / 2 * opening.across();
  return {frame.outward(opening.at - half), frame.outward(opening.at + half)};
}

/// A rectangle that covers all that lies behind a mirror, within `far` of its point.
Outline behind(const Mirror& mirror, double far) {
  const Vector2 point = mirror.point.head<2>();
  const Vector2 back = -far * mirror.normal.head<2>();
  const Vector2 along(-back.y(), back.x());
  return geometry::outline_of({point + along, point - along, point - along + back, point + along + back});
}

/// How far along an end `outline` reaches within its closed strip; 0 if not beyond the reference plane.
double reach(const Outline& outline, const Opening& opening, double length) {
  const Outline sides = strip(opening, length);
  double furthest = 0;
  const auto include = [&](const Vector2& point) {
    const Vector offset = lifted(point) - opening.at;
    if (std::abs(offset.dot(opening.across())) > opening.width / 2 + 4 * geometry::kCoincident) return;
    furthest = std::max(furthest, offset.dot(opening.direction));
  };
  for (const Arc& arc : outline.arcs) {
    std::ranges::for_each(arc.polyline(), include);
    if (!arc.is_straight()) {
      for (int i = 1; i < kReachSamples; ++i)
        include(arc.at(std::lerp(arc.from(), arc.to(), static_cast<double>(i) / kReachSamples)));
    }
    for (const int side : {0, 2}) std::ranges::for_each(meeting_points(arc, sides.arcs[side]), include);
  }
  return furthest;
}

/// A shape, and the first outline of its leaves; or else no shape, and the end that it fills.
struct Drawn {
  const domain::Shape* shape;
  int first;
};

class Layouter {
 public:
  Layouter(const domain::Domain& domain, const std::vector<Opening>& openings, const Options& options)
      : domain_(domain), last_union_(kFirstRegionUnion + count(domain.regions) - 1) {
    Mesh& mesh = layout_.mesh;
    mesh.frame = geometry::Frame::of(domain);
    for (const domain::Extent& part : domain.body) add_shape(part, kBodyUnion);
    for (const domain::Obstacle& obstacle : domain.obstacles) add_shape(obstacle.extent, kObstacleUnion);
    // Region i has the number kFirstRegionUnion + i.
    for (int union_number = kFirstRegionUnion; const domain::Region& region : domain.regions)
      add_shape(region.extent, union_number++);
    for (const domain::Obstacle& boundary : domain.boundaries) add_shape(boundary.extent, ++last_union_);
    for (const domain::Face& face : domain.faces) {
      if (face.width > 0) add_shape(faces_.emplace_back(plate_of(opening_of(domain, face), mesh.frame)), ++last_union_);
    }
    first_strip_ = count(outlines_);
    for (int end = 0; end < count(openings); ++end)
      mesh.cuts.push_back(std::max(last_feature(openings, end), options.ends[end].least) + options.ends[end].margin);
    for (int end = 0; end < count(openings); ++end) {
      for (const int twin : options.ends[end].twins) mesh.cuts[end] = std::max(mesh.cuts[end], mesh.cuts[twin]);
      outlines_.push_back(outline_of_end(openings[end], mesh.cuts[end]));
    }
    mesh.is_meridian = options.is_meridian;
    first_mirror_ = count(outlines_);
    const double far = 2 + 2 * std::reduce(mesh.cuts.begin(), mesh.cuts.end());
    if (options.is_meridian) outlines_.push_back(behind({Vector::Zero(), Vector::UnitY()}, far));
    for (const Mirror& mirror : options.mirrors) outlines_.push_back(behind(mirror, far));
  }

  PlaneLayout lay_out() {
    Arrangement arrangement = geometry::arrange(outlines_, std::bind_front(&Layouter::buries, this));
    layout_.vertices = std::move(arrangement.vertices);
    for (int index = 0; index < count(domain_.boundaries); ++index) layout_.mesh.idle_boundaries.push_back(index);
    std::vector<bool> matters(domain_.obstacles.size());
    for (Arrangement::Piece& piece : arrangement.pieces) {
      const std::array materials{material_of(piece.inside[0]), material_of(piece.inside[1])};
      const std::optional<Boundary> boundary = boundary_of(piece, materials);
      if (!boundary) continue;
      for (int obstacle = 0; obstacle <= boundary->obstacle; ++obstacle)
        matters[obstacle] = matters[obstacle] || bounds(piece, first_obstacle() + obstacle);
      layout_.pieces.push_back({std::move(piece.arc), piece.ends, layout_.mesh.mark(*boundary), materials});
    }
    if (layout_.pieces.empty()) {
      refuse_empty_guide(domain_);
    }
    for (int obstacle = 0; obstacle < count(domain_.obstacles); ++obstacle) {
      if (!matters[obstacle]) layout_.mesh.idle_obstacles.push_back(obstacle);
    }
    for (int region = 0; region < count(domain_.regions); ++region) note_if_hidden(region);
    layout_.mesh.hidden_regions.assign(hidden_.begin(), hidden_.end());
    join_straight_runs();
    return std::move(layout_);
  }

 private:
  [[nodiscard]] int first_obstacle() const { return count(domain_.body); }
  [[nodiscard]] int first_region() const { return first_obstacle() + count(domain_.obstacles); }

  [[nodiscard]] int first_boundary() const { return first_region() + count(domain_.regions); }

  /// In a whole space a straight end is only its mouth, until the guide has been meshed.
  [[nodiscard]] Outline outline_of_end(const Opening& opening, double cut) {
    if (opening.is_space) return round_end(opening, cut, !domain_.is_immersed());
    if (!domain_.is_immersed()) return strip(opening, cut);
    return outline_of(*faces_.emplace_back(plate_of(opening, layout_.mesh.frame)).shape, layout_.mesh.frame);
  }

  /// Only the union of the leaves that share a number matters. Inside an obstacle nothing does, and inside a region
  /// none of those that it hides.
  [[nodiscard]] bool buries(int cover, int buried) const {
    if (std::max(cover, buried) >= first_strip_) return false;
    if (unions_[cover] == unions_[buried] || unions_[cover] == kObstacleUnion) return true;
    const int upper = unions_[cover] - kFirstRegionUnion;
    const int lower = shape_of_leaf_[buried] - first_region();
    return 0 <= lower && lower < upper && upper < count(domain_.regions) &&
           domain_.regions[upper].hides(domain_.regions[lower]);
  }

  /// A region that is wholly hidden leaves no piece, so a point of its outline shows whether it is in the guide.
  void note_if_hidden(int region) {
    const Drawn& drawn = shapes_[first_region() + region];
    if (drawn.shape == nullptr) return;
    const Arc& arc = outlines_[drawn.first].arcs[0];
    std::vector<bool> inside;
    inside.reserve(outlines_.size());
    for (const Outline& outline : outlines_) inside.push_back(outline.contains(arc.at(arc.middle())));
    inside[drawn.first] = true;
    if (is_in_guide(inside)) visible_regions(inside);
  }

  /// Gives each leaf the number of the widest union that it is a part of.
  void number_leaves(const domain::Shape& shape, int number) {
    const auto* compound = std::get_if<domain::Compound>(&shape);
    if (compound == nullptr) return unions_.push_back(number);
    if (!compound->less.empty()) number = ++last_union_;
    for (const domain::Shape& part : compound->parts) number_leaves(part, number);
    number = ++last_union_;
    for (const domain::Shape& hole : compound->less) number_leaves(hole, number);
  }

  void add_shape(const domain::Extent& extent, int union_number) {
    if (!extent.shape) return shapes_.push_back({nullptr, extent.end});
    number_leaves(*extent.shape, union_number);
    shape_of_leaf_.resize(unions_.size(), count(shapes_));
    shapes_.push_back({&*extent.shape, count(outlines_)});
    for (const domain::Shape* leaf : leaves_of(*extent.shape)) {
      const Outline& outline = outlines_.emplace_back(outline_of(*leaf, layout_.mesh.frame));
      double length = 0;
      for (const Arc& arc : outline.arcs) length += (arc.at(arc.middle()) - arc.at(arc.from())).norm();
      if (length < kLeastShape) domain::fail_at_line(extent.line, "this shape is below 1e-7 of the domain's size");
    }
  }

  /// Whether a shape holds a place, given which outlines do.
  [[nodiscard]] bool holds(int shape, const std::vector<bool>& inside) const {
    if (shapes_[shape].shape == nullptr) return inside[first_strip_ + shapes_[shape].first];
    int next = shapes_[shape].first;
    return combine(*shapes_[shape].shape, [&](const domain::Shape& /*leaf*/) -> bool { return inside[next++]; });
  }

  /// Whether a piece is on the boundary of a shape. It is on a plate if that would hold it, were its own outlines
  /// thick.
  [[nodiscard]] bool bounds(const Arrangement::Piece& piece, int shape) const {
    if (!is_thin(*shapes_[shape].shape)) return holds(shape, piece.inside[0]) != holds(shape, piece.inside[1]);
    std::vector<bool> on = piece.inside[0];
    for (const Arrangement::Owner& owner : piece.owners) on[owner.outline] = !outlines_[owner.outline].closed;
    return holds(shape, on);
  }

  [[nodiscard]] double last_feature(const std::vector<Opening>& openings, int end) const {
    if (openings[end].width < kLeastShape) {
      domain::fail_at_line(domain_.ends[end].line, "this end's width is below 1e-7 of the domain's size");
    }
    if (openings[end].is_space) return openings[end].width / 2;
    if (domain_.is_immersed()) return 0;
    double furthest = 0;
    for (const Outline& outline : outlines_) furthest = std::max(furthest, reach(outline, openings[end], 2));
    for (int other = 0; other < count(openings); ++other) {
      if (other == end || openings[other].is_space) continue;
      furthest = std::max(furthest, reach(strip(openings[other], 2 * kFarAway), openings[end], 4 * kFarAway));
      if (furthest > kFarAway) refuse_overlapping_ends(domain_.ends[end], domain_.ends[other]);
    }
    return furthest;
  }

  /// Whether any of the shapes from `from` to before `to` holds a place.
  [[nodiscard]] bool any_holds(int from, int to, const std::vector<bool>& inside) const {
    while (from < to && !holds(from, inside)) ++from;
    return from < to;
  }

  [[nodiscard]] bool is_in_guide(const std::vector<bool>& inside) const {
    const auto any = [&](int from, int to) { return any_holds(from, to, inside); };
    const bool is_behind = std::find(inside.begin() + first_mirror_, inside.end(), true) != inside.end();
    if (is_behind || any(first_obstacle(), first_region())) return false;
    return any(0, first_obstacle()) || std::find(inside.begin() + first_strip_, inside.end(), true) != inside.end();
  }

  /// Those that hold a place, less those that a later one hides there.
  std::vector<int> visible_regions(const std::vector<bool>& inside) {
    std::vector<int> regions;
    for (int region = count(domain_.regions) - 1; region >= 0; --region) {
      if (!holds(first_region() + region, inside)) continue;
      const auto hides = [&](int later) { return domain_.regions[later].hides(domain_.regions[region]); };
      if (std::ranges::any_of(regions, hides)) {
        hidden_.insert(region);
      } else {
        regions.insert(regions.begin(), region);
      }
    }
    return regions;
  }

  int material_of(const std::vector<bool>& inside) {
    return is_in_guide(inside) ? layout_.mesh.material(visible_regions(inside)) : kNone;
  }

  std::optional<Boundary> boundary_of(const Arrangement::Piece& piece, std::array<int, 2> materials) {
    if (materials[0] == kNone && materials[1] == kNone) return std::nullopt;
    Boundary boundary{.wall = layout_.mesh.frame.inward(domain_.wall)};
    if (!piece.arc.is_straight()) {
      const std::pair curve(piece.owners[0].outline, piece.owners[0].arc);
      boundary.carrier = carriers_.try_emplace(curve, count(carriers_)).first->second;
    }
    for (const auto& [outline, arc] : piece.owners) {
      if (outline >= first_mirror_) return Boundary{.kind = Boundary::Kind::kMirror, .mirror = outline - first_mirror_};
      const bool is_circle = outline >= first_strip_ && outlines_[outline].to_unit_circle;
      if ((outline >= first_strip_ && arc == kCutSide) || is_circle)
        return Boundary{Boundary::Kind::kCut, {}, outline - first_strip_};
      if (outline >= first_strip_ && arc % 2 == 0)
        boundary.wall = layout_.mesh.frame.inward(domain_.ends[outline - first_strip_].side_wall(domain_.wall));
    }
    for (int obstacle = 0; obstacle < count(domain_.obstacles); ++obstacle) {
      if (!bounds(piece, first_obstacle() + obstacle)) continue;
      boundary.obstacle = obstacle;
      boundary.wall = layout_.mesh.frame.inward(domain_.obstacles[obstacle].wall);
    }
    const auto is_in_body = [&](int side) { return any_holds(0, first_obstacle(), piece.inside[side]); };
    const bool is_thin_wall = boundary.obstacle != kNone || (domain_.is_immersed() && is_in_body(0) != is_in_body(1));
    if (materials[0] == kNone || materials[1] == kNone || is_thin_wall) {
      for (int index = 0; index < count(domain_.boundaries); ++index) {
        if (!holds(first_boundary() + index, piece.inside[0]) && !holds(first_boundary() + index, piece.inside[1]))
          continue;
        boundary.take(domain_.boundaries[index], layout_.mesh.frame);
        std::erase(layout_.mesh.idle_boundaries, index);
      }
      return boundary;
    }
    if (materials[0] == materials[1]) return std::nullopt;
    return Boundary{.kind = Boundary::Kind::kInterface, .carrier = boundary.carrier};
  }

  [[nodiscard]] bool ends_a_face(const Vector2& vertex) const {
    return std::ranges::any_of(faces_, [&](const domain::Extent& face) {
      return std::ranges::any_of(outline_points(*face.shape), [&](const domain::Point& point) {
        return (layout_.mesh.frame.inward(point) - lifted(vertex)).norm() < geometry::kCoincident;
      });
    });
  }

  /// Overlapping shapes leave vertices in the middle of straight walls, which would only make elements smaller.
  void join_straight_runs() {
    std::vector<PlaneLayout::Piece>& pieces = layout_.pieces;
    const auto reverse = [](PlaneLayout::Piece& piece) {
      piece.arc = piece.arc.part(1, 0);
      std::ranges::reverse(piece.ends);
      std::ranges::reverse(piece.materials);
    };
    for (int vertex = 0; vertex < count(layout_.vertices); ++vertex) {
      std::vector<int> around;
      for (int i = 0; i < count(pieces); ++i) {
        if (pieces[i].ends[0] == vertex || pieces[i].ends[1] == vertex) around.push_back(i);
      }
      if (around.size() != 2 || ends_a_face(layout_.vertices[vertex])) continue;
      PlaneLayout::Piece& in = pieces[around[0]];
      PlaneLayout::Piece& out = pieces[around[1]];
      if (!in.arc.is_straight() || in.mark != out.mark) continue;
      if (in.ends[1] != vertex) reverse(in);
      if (out.ends[0] != vertex) reverse(out);
      const Arc joined(layout_.vertices[in.ends[0]], layout_.vertices[out.ends[1]]);
      if (in.materials != out.materials || joined.nearest(layout_.vertices[vertex]).distance > kCollinear) continue;
      in.arc = joined;
      in.ends[1] = out.ends[1];
      pieces.erase(pieces.begin() + around[1]);
    }
  }

  const domain::Domain& domain_;
  int last_union_;
  std::vector<Drawn> shapes_;                ///< The body, the obstacles, the regions and the boundaries.
  std::vector<Outline> outlines_;            ///< The leaves of those, the ends' strips, and what is behind each mirror.
  std::vector<int> unions_, shape_of_leaf_;  ///< For each leaf.
  std::deque<domain::Extent> faces_;         ///< Plates that only divide the walls on which they lie.
  std::set<int> hidden_;
  int first_strip_ = 0, first_mirror_ = 0;
  std::map<std::pair<int, int>, int> carriers_;
  PlaneLayout layout_;
};

}  // namespace

PlaneLayout lay_out(const domain::Domain& domain, const std::vector<Opening>& openings, const Options& options) {
  PlaneLayout layout = Layouter(domain, openings, options).lay_out();
  for (int mirror = 0; mirror < count(options.mirrors); ++mirror) {
    if (!std::ranges::contains(layout.mesh.boundaries, mirror, &Boundary::mirror))
      throw SolveFailed("the guide does not reach its line of symmetry");
  }
  return layout;
}

}  // namespace waveport::mesh
