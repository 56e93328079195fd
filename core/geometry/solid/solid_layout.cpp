#include "core/geometry/solid/solid_layout.h"
#include "core/geometry/solid/apexes.h"

#include <fmt/format.h>
#include <gmsh.h>

#include <algorithm>
#include <numeric>

#include "core/common/errors.h"
#include "core/common/numbers.h"
#include "core/common/text.h"
#include "core/document/text/document.h"
#include "core/geometry/curves/outline.h"
#include "core/geometry/mesh/slit.h"
#include "core/geometry/solid/flat_faces.h"
#include "core/geometry/solid/occ_shapes.h"
#include "core/geometry/solid/solid_cuts.h"
#include "core/geometry/solid/wall_selection.h"

namespace waveport::mesh {
namespace {

namespace occ = gmsh::model::occ;

/// A face lies in a cut or a mirror if its points are this near it. It is ten times OpenCASCADE's tolerance.
constexpr double kInPlane = 1e-6;
/// A traced or splined rim follows its section to this share of the end's width.
constexpr double kOnRim = 1e-4;

/// Besides the obstacles, regions, boundaries and ends, which count from 0 in that order, an entity may lie in these.
constexpr int kGuide = -1;
constexpr int kFront = -2;  ///< Of every mirror.
constexpr int kBall = -3;   ///< About an apex.
constexpr int kSpan = -4;   ///< A face across an opening of a thin wall, or the mouth of an end in one.
constexpr int kBody = -5;   ///< In a whole space.
/// The pieces of the guide, and its part in front of the mirrors, must have their volumes to this share, which allows
/// for OpenCASCADE's quadrature.
constexpr double kVolumeSlack = 1e-3;
/// OpenCASCADE now and then misses where a ball meets a cone, so up to so many balls are tried about each apex.
constexpr int kMostBallTries = 4;

/// The first moment of some volumes, and then their volume.
Eigen::Vector4d moment_of(const Entities& volumes) {
  Eigen::Vector4d sum = Eigen::Vector4d::Zero();
  for (const auto& [dimension, tag] : volumes)
    sum += mass_of({{dimension, tag}}) * center_of(dimension, tag).homogeneous();
  return sum;
}

/// Faces across the holes of plates and the mouths of tubes.
Entities add_spans(const domain::Shape& shape, const geometry::Frame& frame) {
  Entities spans;
  const auto span = [&](const domain::Placement& plane, const domain::Shape& section) {
    spans.append_range(add_solid(domain::Sheet{plane, as_section(section)}, frame));
  };
  for (const domain::Shape* leaf : leaves_of(shape)) {
    const auto* sheet = std::get_if<domain::Sheet>(leaf);
    if (const auto* pierced = sheet != nullptr ? std::get_if<domain::Compound>(sheet->section.get()) : nullptr)
      span(sheet->plane, domain::Compound{pierced->parts});
    if (const auto* tube = std::get_if<domain::Tube>(leaf)) {
      const domain::Point axis = domain::unit(domain::difference(tube->to, tube->from));
      for (const domain::Point& mouth : {tube->from, tube->to})
        span(domain::section_plane(mouth, axis, domain::default_up(axis)),
             domain::Ellipse{{}, {tube->radius, tube->radius}, 0});
    }
  }
  return spans;
}

/// Sets the fuzziness of OpenCASCADE's operations while it lives.
class Fuzziness {
 public:
  explicit Fuzziness(double distance) { gmsh::option::setNumber("Geometry.ToleranceBoolean", distance); }
  ~Fuzziness() { gmsh::option::setNumber("Geometry.ToleranceBoolean", 0); }
  Fuzziness(const Fuzziness&) = delete;
  Fuzziness& operator=(const Fuzziness&) = delete;
};

class Layouter {
 public:
  Layouter(const GmshSession& session, const domain::Domain& domain, const std::vector<Opening>& openings,
           const Options& options, const Joining& joining)
      : session_(session),
        domain_(domain),
        openings_(openings),
        options_(options),
        joining_(joining),
        frame_(geometry::Frame::of(domain)) {
    layout_.mesh.dimension = 3;
    layout_.mesh.frame = frame_;
  }

  SolidLayout lay_out(const std::vector<Apex>& apexes) {
    for (int end = 0; end < count(openings_); ++end)
      layout_.mesh.cuts.push_back(std::max(last_feature(session_, domain_, openings_, end), options_.ends[end].least) +
                                  options_.ends[end].margin);
    for (int end = 0; end < count(openings_); ++end) {
      for (const int twin : options_.ends[end].twins)
        layout_.mesh.cuts[end] = std::max(layout_.mesh.cuts[end], layout_.mesh.cuts[twin]);
    }
    add(kGuide, add_guide());
    guide_moment_ = moment_of(entities_);
    if (domain_.is_immersed()) add_immersed_body();
    add_obstacles();
    const Entities walls = faces_so_far();
    int tool = count(domain_.obstacles);
    for (const domain::Region& region : domain_.regions)
      add(tool++, region.extent.shape ? add_shape(*region.extent.shape) : Entities{});
    for (const domain::Obstacle& boundary : domain_.boundaries) add(tool++, patches_in(*boundary.extent.shape, walls));
    for (const Entities& end : distinct_ends_) add(tool++, end);
    for (const domain::Obstacle& obstacle : domain_.obstacles) {
      if (joining_.spans_openings) add(kSpan, add_spans(*obstacle.extent.shape, frame_));
    }
    if (!options_.mirrors.empty()) add(kFront, add_front());
    for (const Apex& apex : apexes) add(kBall, add_ball(apex));
    classify(partition());
    if (!apexes.empty()) take_out_tips(apexes, layout_);
    return std::move(layout_);
  }

 private:
  /// What each volume, and each face of a thin obstacle, lies in.
  using Membership = std::map<std::pair<int, int>, std::set<int>>;

  [[nodiscard]] int first_boundary() const { return count(domain_.obstacles) + count(domain_.regions); }
  [[nodiscard]] int first_end() const { return first_boundary() + count(domain_.boundaries); }

  void add(int owner, const Entities& entities) {
    entities_.append_range(entities);
    owners_.resize(entities_.size(), owner);
  }

  void add_surfaces(const domain::Shape& shape) { layout_.surfaces.append_range(curved_surfaces(shape, frame_)); }

  Entities add_shape(const domain::Shape& shape) {
    add_surfaces(shape);
    const Entities entities = add_solid(shape, frame_);
    return !is_thin(shape) && are_crowded(entities) ? united(entities) : entities;
  }

  /// Solid obstacles that follow each other and have one wall are united if they are crowded. The last stands for all.
  void add_obstacles() {
    const std::vector<domain::Obstacle>& all = domain_.obstacles;
    for (int first = 0, past = 0; first < count(all); first = past) {
      const auto joins = [&](int other) {
        return all[other].wall == all[first].wall &&
               is_thin(*all[other].extent.shape) == is_thin(*all[first].extent.shape);
      };
      const int before = count(entities_);
      for (; past < count(all) && joins(past); ++past) add(past, add_shape(*all[past].extent.shape));
      const Entities run(entities_.begin() + before, entities_.end());
      if (past == first + 1 || is_thin(*all[first].extent.shape) || !are_crowded(run)) continue;
      entities_.resize(before);
      owners_.resize(before);
      add(past - 1, united(run));
      for (int obstacle = first; obstacle < past - 1; ++obstacle) absorbed_.insert(obstacle);
    }
  }

  /// Of the guide and its obstacles, if any shape is to select among them.
  [[nodiscard]] Entities faces_so_far() const {
    if (domain_.boundaries.empty()) return {};
    occ::synchronize();
    Entities faces;
    for (const auto& entity : entities_) {
      for (const int face : entity.first == 2 ? std::vector{entity.second} : boundary_of({entity}))
        faces.emplace_back(2, face);
    }
    return faces;
  }

  Entities patches_in(const domain::Shape& shape, const Entities& walls) {
    const WallSelection selection = select_walls(walls, shape, frame_);
    // A wall can do no more than take or return all of the wave that meets it, as would a layer 1/k deep.
    layout_.mesh.misplaced += selection.slivers * std::min(1 / std::sqrt(options_.band), narrowest_width(openings_));
    return selection.patches;
  }

  /// In a whole space a straight end is drawn out only once the guide has been meshed.
  Entities add_end(int end, const std::vector<FlatFace>& faces) {
    const Opening& opening = openings_[end];
    const double cut = layout_.mesh.cuts[end];
    if (opening.is_space) {
      add_surfaces(domain::Ball{frame_.outward(opening.at), cut * frame_.size});
      return add_space(opening, cut, !domain_.is_immersed());
    }
    const domain::Prism prism = end_prism(domain_, end, cut);
    add_surfaces(prism);
    if (domain_.is_immersed()) return {};
    Entities mouth;
    if (domain_.ends[end].face) occ::copy(face_of(faces, domain_.ends[end], domain_).faces, mouth);
    return mouth.empty() ? add_prism(prism, frame_) : extruded(mouth, cut * opening.direction);
  }

  void add_immersed_body() {
    if (!domain_.body.empty()) add(kBody, add_body(domain_));
    for (const domain::End& end : domain_.ends) {
      if (!end.is_space() && !end.face)
        add(kSpan,
            add_solid(domain::Sheet{domain::section_plane(end.at, end.direction, *end.up), end.section}, frame_));
    }
  }

  /// The union of the body and the ends, which has no faces inside it.
  Entities add_guide() {
    for (const domain::Extent& part : domain_.body) add_surfaces(*part.shape);
    Entities guide = domain_.is_immersed() ? Entities{} : add_body(domain_);
    const bool has_faces = !guide.empty() && std::ranges::any_of(domain_.ends, [](const domain::End& end) {
      return end.face.has_value();
    });
    const std::vector<FlatFace> faces = has_faces ? flat_faces_of(guide) : std::vector<FlatFace>{};
    for (int end = 0; end < count(openings_); ++end) {
      const Entities solid = add_end(end, faces);
      guide.append_range(solid);
      distinct_ends_.emplace_back();
      const bool has_own_wall = domain_.ends[end].side_wall(domain_.wall) != domain_.wall && !domain_.is_immersed();
      if (!solid.empty() && (domain_.ends[end].filling != domain::Filling{} || has_own_wall))
        occ::copy(solid, distinct_ends_.back());
    }
    guide = united(guide);
    session_.check("join the body and the ends");
    if (guide.empty()) refuse_empty_guide(domain_);
    return guide;
  }

  /// A box that holds all of the guide that is in front of the mirrors.
  Entities add_front() {
    const std::vector<Mirror>& mirrors = options_.mirrors;
    const double far = 3 + std::reduce(layout_.mesh.cuts.begin(), layout_.mesh.cuts.end());
    Eigen::Matrix3d axes;
    axes.col(0) = mirrors[0].normal;
    axes.col(1) = count(mirrors) > 1 ? mirrors[1].normal : mirrors[0].normal.unitOrthogonal();
    axes.col(2) = axes.col(0).cross(axes.col(1));
    Vector corner = Vector::Constant(-far);
    for (int i = 0; i < count(mirrors); ++i)
      corner[i] = mirrors[i].point.dot(axes.col(i)) - (axes.col(i).dot(mirrors[i].normal) < 0 ? 2 * far : 0);
    Entities box{{3, occ::addBox(corner.x(), corner.y(), corner.z(), 2 * far, 2 * far, 2 * far)}};
    place(box, axes, Vector::Zero());
    return box;
  }

  Membership partition() {
    std::vector<Entities> origins{entities_};
    Entities pieces;
    if (entities_.size() > 1) occ::fragment({entities_[0]}, {entities_.begin() + 1, entities_.end()}, pieces, origins);
    occ::synchronize();
    session_.check("cut the guide by its obstacles and regions");
    Membership membership;
    for (int i = 0; i < count(origins); ++i) {
      for (const std::pair<int, int>& piece : origins[i]) membership[piece].insert(owners_[i]);
    }
    return membership;
  }

  [[nodiscard]] int obstacle_in(const std::set<int>& members) const {
    const auto past = members.lower_bound(count(domain_.obstacles));
    return past == members.begin() ? kNone : std::max(*std::prev(past), kNone);
  }

  [[nodiscard]] std::vector<int> regions_in(const std::set<int>& members) const {
    std::vector<int> regions;
    for (int region = 0; region < count(domain_.regions); ++region) {
      const int end = domain_.regions[region].extent.end;
      if (members.contains(end == kNone ? count(domain_.obstacles) + region : first_end() + end))
        regions.push_back(region);
    }
    return regions;
  }

  /// Gives their own walls to the sides of the ends, and then to all that the boundaries hold.
  void line_walls(const Membership& membership) {
    std::map<int, std::set<int>> holders;
    for (const auto& [entity, members] : membership) {
      if (members.lower_bound(first_boundary()) == members.end()) continue;
      for (const int face : entity.first == 2 ? std::vector{entity.second} : faces_of(entity.second))
        holders[face].insert(members.begin(), members.end());
    }
    for (int index = 0; index < count(domain_.boundaries); ++index) layout_.mesh.idle_boundaries.push_back(index);
    for (auto& [face, boundary] : layout_.faces) {
      if (boundary.kind != Boundary::Kind::kWall) continue;
      for (int end = 0; end < count(openings_) && boundary.obstacle == kNone && !domain_.is_immersed(); ++end) {
        if (!holders[face].contains(first_end() + end)) continue;
        const std::optional<Vector> normal = flat_normal(face);
        if (!normal || openings_[end].is_space || normal->cross(openings_[end].direction).norm() > kOnRim)
          boundary.wall = frame_.inward(domain_.ends[end].side_wall(domain_.wall));
      }
      for (int index = 0; index < count(domain_.boundaries); ++index) {
        if (!holders[face].contains(first_boundary() + index)) continue;
        boundary.take(domain_.boundaries[index], frame_);
        std::erase(layout_.mesh.idle_boundaries, index);
      }
    }
  }

  void classify(const Membership& membership) {
    std::map<int, std::vector<int>> materials_at;
    std::map<int, int> obstacle_at;
    std::multiset<int> of_body;  // A face between the body and a whole space is listed once.
    double whole = 0;
    Eigen::Vector4d lost = guide_moment_;
    for (const auto& [entity, members] : membership) {
      const Eigen::Vector4d moment = moment_of(members.contains(kGuide) ? Entities{entity} : Entities{});
      const double volume = moment[3];
      lost -= moment;
      if (const int obstacle = obstacle_in(members); obstacle != kNone) {
        for (const int face : entity.first == 2 ? std::vector{entity.second} : boundary_of({entity}))
          obstacle_at[face] = std::max(obstacle_at[face], obstacle);
        continue;
      }
      if (!members.contains(kGuide)) continue;
      whole += volume;
      if (!options_.mirrors.empty() && !members.contains(kFront)) continue;
      const int material = layout_.materials[entity.second] = layout_.mesh.material(regions_in(members));
      for (const int face : boundary_of({entity})) materials_at[face].push_back(material);
      if (members.contains(kBody)) of_body.insert_range(boundary_of({entity}));
      for (const int face : faces_within(entity.second)) materials_at[face] = {material, material};
      layout_.volume += volume;
    }
    if (!(std::abs(lost[3]) <= kVolumeSlack * guide_moment_[3]))
      fail_near(frame_, lost.hnormalized(), "a part of the guide was lost when its obstacles and regions cut it");
    if (!(std::abs(std::ldexp(layout_.volume, count(options_.mirrors)) - whole) <= kVolumeSlack * whole))
      throw SolveFailed("the guide could not be cut at its planes of symmetry");
    if (layout_.materials.empty()) refuse_empty_guide(domain_);
    mark_faces(materials_at, obstacle_at, of_body);
    line_walls(membership);
    remove_all_but(materials_at);
  }

  void mark_faces(const std::map<int, std::vector<int>>& materials_at, const std::map<int, int>& obstacle_at,
                  const std::multiset<int>& of_body) {
    std::set<int> touching = absorbed_;
    for (const auto& [face, sides] : materials_at) {
      if (const auto obstacle = obstacle_at.find(face); obstacle != obstacle_at.end()) {
        layout_.faces[face] = {.wall = frame_.inward(domain_.obstacles[obstacle->second].wall),
                               .obstacle = obstacle->second};
        touching.insert(obstacle->second);
      } else if (sides.size() == 1) {
        layout_.faces[face] = outer_boundary(face);
      } else if (of_body.count(face) == 1) {
        layout_.faces[face] = {.wall = frame_.inward(domain_.wall)};
      } else if (sides[0] != sides[1]) {
        layout_.faces[face] = {.kind = Boundary::Kind::kInterface};
      }
    }
    for (int obstacle = 0; obstacle < count(domain_.obstacles); ++obstacle) {
      if (!touching.contains(obstacle)) layout_.mesh.idle_obstacles.push_back(obstacle);
    }
  }

  /// Gmsh would mesh whatever is left in the model.
  void remove_all_but(const std::map<int, std::vector<int>>& faces) const {
    for (const int dimension : {3, 2}) {
      Entities unused;
      gmsh::model::getEntities(unused, dimension);
      std::erase_if(unused, [&](const auto& entity) {
        return dimension == 3 ? layout_.materials.contains(entity.second) : faces.contains(entity.second);
      });
      if (!unused.empty()) occ::remove(unused, true);
      occ::synchronize();
    }
  }

  /// Whether a point in the plane of a cut is on the rim of the end's section.
  [[nodiscard]] bool is_on_rim(int end, const Vector& point) const {
    const Opening& opening = openings_[end];
    const geometry::Vector2 flat((point - opening.at).dot(opening.across()), (point - opening.at).dot(opening.up));
    return std::ranges::any_of(leaves_of(*domain_.ends[end].section), [&](const domain::Shape* leaf) {
      return std::ranges::any_of(geometry::section_outline(*leaf, frame_.size).arcs, [&](const geometry::Arc& arc) {
        return arc.nearest(flat).distance < kOnRim * opening.width;
      });
    });
  }

  [[nodiscard]] Boundary outer_boundary(int face) const {
    const Boundary wall{.wall = frame_.inward(domain_.wall)};
    const std::optional<Vector> normal = flat_normal(face);
    for (int end = 0; end < count(openings_) && !normal; ++end) {
      if (openings_[end].is_space && is_on_sphere(face, openings_[end], layout_.mesh.cuts[end]))
        return {.kind = Boundary::Kind::kCut, .end = end};
    }
    if (!normal) return wall;
    std::vector<Vector> points;
    for (const int curve : boundary_of({{2, face}})) points.push_back(curve_points(curve, {0.5})[0]);
    const auto lies_in = [&](const Vector& origin, const Vector& axis) {
      return normal->cross(axis).norm() < kOnRim && std::abs((points[0] - origin).dot(axis)) < kInPlane;
    };
    for (int mirror = 0; mirror < count(options_.mirrors); ++mirror) {
      if (lies_in(options_.mirrors[mirror].point, options_.mirrors[mirror].normal))
        return {.kind = Boundary::Kind::kMirror, .mirror = mirror};
    }
    // Nothing else touches an end as far out as its cut.
    for (int end = 0; end < count(openings_); ++end) {
      const Opening& opening = openings_[end];
      if (!opening.is_space && lies_in(opening.at + layout_.mesh.cuts[end] * opening.direction, opening.direction) &&
          std::ranges::any_of(points, [&](const Vector& point) { return is_on_rim(end, point); }))
        return {.kind = Boundary::Kind::kCut, .end = end};
    }
    return wall;
  }

  const GmshSession& session_;
  const domain::Domain& domain_;
  const std::vector<Opening>& openings_;
  const Options& options_;
  const Joining& joining_;
  geometry::Frame frame_;
  Entities entities_;
  std::vector<Entities> distinct_ends_;  ///< A copy of each end that has its own medium or walls.
  std::vector<int> owners_;              ///< Of each entity.
  std::set<int> absorbed_;               ///< The obstacles that a later one stands for.
  Eigen::Vector4d guide_moment_;         ///< Before anything has cut it.
  SolidLayout layout_;
};

}  // namespace

void fail_near(const geometry::Frame& frame, const Vector& point, std::string_view cause) {
  const domain::Point place = frame.outward(point);
  throw SolveFailed(fmt::format("the solid could not be meshed near ({:.6g}, {:.6g}, {:.6g}): {}", place[0], place[1],
                                place[2], cause));
}

SolidLayout lay_out_solid(const GmshSession& session, const domain::Domain& domain,
                          const std::vector<Opening>& openings, const Options& options, const Joining& joining,
                          double largest_cell) {
  const Fuzziness fuzziness(joining.fuzziness);
  SolidLayout layout = Layouter(session, domain, openings, options, joining).lay_out({});
  // Only the finished layout shows which apexes are in the guide, and how much room each has.
  std::vector<Apex> apexes = find_apexes(largest_cell);
  for (int tries = 0; !apexes.empty() && has_apex(); ++tries) {
    if (tries == kMostBallTries) throw SolveFailed("the point of a cone could not be cut out; give it a small radius");
    session.clear();
    layout = Layouter(session, domain, openings, options, joining).lay_out(apexes);
    std::ranges::transform(apexes, apexes.begin(), nudged);
  }
  const auto has_face = [&](int Boundary::* field, int value) {
    return std::ranges::any_of(layout.faces, [&](const auto& face) { return face.second.*field == value; });
  };
  for (int mirror = 0; mirror < count(options.mirrors); ++mirror) {
    if (!has_face(&Boundary::mirror, mirror)) throw SolveFailed("the guide does not reach its plane of symmetry");
  }
  for (int end = 0; end < count(openings); ++end) {
    const auto has_cut = [&](int which) { return has_face(&Boundary::end, which); };
    if (domain.is_immersed() && !openings[end].is_space) continue;
    if (has_cut(end) || std::ranges::any_of(options.ends[end].twins, has_cut)) continue;
    fail_near(layout.mesh.frame, openings[end].at,
              fmt::format("the end {} was lost when the solids were joined", in_quotes(domain.ends[end].name)));
  }
  return layout;
}

}  // namespace waveport::mesh
