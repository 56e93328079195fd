#include "core/geometry/symmetry/mirrors.h"

#include <algorithm>
#include <ranges>

#include "core/common/numbers.h"
#include "core/document/shapes/cad_reader.h"
#include "core/document/spaces.h"
#include "core/geometry/curves/outline.h"
#include "core/geometry/symmetry/coefficients.h"
#include "core/geometry/symmetry/landmarks.h"
#include "core/geometry/symmetry/meridian.h"

namespace waveport::symmetry {
namespace {

using domain::Point;

/// Normals are sought among the directions of this many ends and shapes, which bounds the time.
constexpr int kMostHints = 12;
/// A vector below this share of its scale has too few digits to give a direction.
constexpr double kLeastHint = 1e-3;
/// A plate this near a plane, against the domain's size, is taken by OpenCASCADE to lie in it.
constexpr double kInPlane = 1e-6;

/// A shape of a list. Later items win where they overlap, so two may change places only within a run that is alike.
struct Item {
  Landmarks landmarks;
  int run = 0;
  const domain::End* space = nullptr;  ///< If it is one, it has landmarks only once a mirror is tried.
};

/// A space looks the same from every point that it has on a mirror, so any such point stands for it.
Landmarks landmarks_of_space(const domain::End& space, const Point& on_mirror, double size) {
  if (space.kind == domain::End::Kind::kWholeSpace) return landmarks_of(domain::Ball{on_mirror, size});
  const double height = domain::dot(domain::difference(on_mirror, space.at), space.direction);
  return landmarks_of(domain::Ball{domain::moved(on_mirror, kPi * size - height, space.direction), size});
}

/// Linings of different parts are not alike, since each part's loss is reported.
std::vector<Item> items_of(const std::vector<domain::Obstacle>& list) {
  std::vector<Item> items;
  for (int i = 0; i < count(list); ++i) {
    const bool is_alike = i > 0 && list[i].wall == list[i - 1].wall && (list[i].source < 0) == (list[i - 1].source < 0);
    items.push_back({landmarks_of(*list[i].extent.shape), is_alike ? items.back().run : i});
  }
  return items;
}

/// The area within an outline and its first moments. Those of the polygons of n and 2n steps to a side err by the
/// square of the step, so Richardson's extrapolation leaves its fourth power.
Eigen::Vector3d moments_of(const geometry::Outline& outline) {
  constexpr int kSteps = 256;
  Eigen::Vector3d moments = Eigen::Vector3d::Zero();
  for (const auto& [steps, weight] : {std::pair{kSteps, -1.0 / 3}, {2 * kSteps, 4.0 / 3}}) {
    for (const geometry::Arc& arc : outline.arcs) {
      for (int step = 0; step < steps; ++step) {
        const geometry::Vector2 from = arc.at(std::lerp(arc.from(), arc.to(), 1.0 * step / steps));
        const geometry::Vector2 to = arc.at(std::lerp(arc.from(), arc.to(), (step + 1.0) / steps));
        moments += weight * geometry::cross(from, to) / 6 * Eigen::Vector3d(3, from.x() + to.x(), from.y() + to.y());
      }
    }
  }
  return moments;
}

/// The samples of a traced outline prove no symmetry. But a mirror of the body takes each of its flat faces to another,
/// so a round section of the same centroid and area is enough to tell which.
domain::Section stand_in_section(const domain::End& end) {
  const domain::Shape& outer = *leaves_of(*end.section)[0];
  if (!end.face || !std::holds_alternative<domain::Tracing>(outer)) return end.section;
  const double size = domain::extent(outline_points(outer));
  const Eigen::Vector3d moments = moments_of(geometry::section_outline(outer, size));
  const Eigen::Vector3d center = size * moments / moments[0];
  const double radius = size * std::sqrt(std::abs(moments[0]) / kPi);
  return as_section(domain::Ellipse{{center[1], center[2], 0}, {radius, radius}, 0});
}

class Finder {
 public:
  explicit Finder(const domain::Domain& solid)
      : solid_(solid),
        slack_(slack_of(solid) * solid.size),
        obstacles_(items_of(solid.obstacles)),
        boundaries_(items_of(solid.boundaries)) {
    for (const domain::End& end : solid.ends) {
      const auto is_alike = [&](const domain::End& other) {
        return other.kind == end.kind && other.filling == end.filling &&
               other.side_wall(solid.wall) == end.side_wall(solid.wall);
      };
      const auto run = static_cast<int>(std::ranges::find_if(solid.ends, is_alike) - solid.ends.begin());
      ends_.push_back(end.is_space() ? Item{{}, run, &end} : Item{landmarks_of_end(end), run});
    }
    for (const domain::Face& face : solid.faces) faces_.push_back({landmarks_of_end(face), face.source < 0 ? 0 : 1});
    for (const domain::Extent& part : solid.body) body_.push_back({landmarks_of(*part.shape)});
    const auto material = [](const domain::Region& region) {
      return std::tie(region.part, region.potential, region.density, region.stiffness, region.loss_tangent);
    };
    for (int i = 0; i < count(solid.regions); ++i) {
      if (const int end = solid.regions[i].extent.end; end >= 0) {
        regions_.push_back({ends_[end].landmarks, -1 - ends_[end].run, ends_[end].space});
        continue;
      }
      const bool is_alike =
          i > 0 && regions_.back().run >= 0 && material(solid.regions[i]) == material(solid.regions[i - 1]);
      regions_.push_back({landmarks_of(*solid.regions[i].extent.shape), is_alike ? regions_.back().run : i});
    }
  }

  [[nodiscard]] std::vector<Mirror> find() const {
    std::vector<Point> centers;
    std::vector<const cad::Congruence*> files;
    for (const std::vector<Item>* items : {&ends_, &body_, &obstacles_, &boundaries_, &regions_}) {
      for (const Item& item : *items) {
        if (item.space == nullptr && !add_files(item.landmarks, files)) centers.push_back(center_of(item.landmarks));
      }
    }
    // A file's centre of mass comes from a quadrature, so it is used only where nothing is drawn.
    std::vector<cad::Axis> axes;
    for (int i = 0, drawn = count(centers); i < count(files) && (drawn == 0 || count(axes) < kMostHints); ++i) {
      axes.append_range(cad::likely_axes(files[i]->shape()));
      if (drawn == 0) centers.push_back(axes.back().point);
    }
    if (centers.empty()) centers.push_back(solid_.center);
    // Every mirror passes through the mean of the shapes' centres.
    const Point center = mean_of(centers);
    std::vector<Mirror> mirrors;
    for (Point normal : normals(centers, center, axes)) {
      const auto is_square = [&](const Mirror& other) {
        return std::abs(domain::dot(other.normal, normal)) < slack_ / solid_.size;
      };
      if (!std::ranges::all_of(mirrors, is_square)) continue;
      for (int i = 0; i < count(mirrors) && !files.empty(); ++i)
        normal = domain::unit(domain::moved(normal, -domain::dot(normal, mirrors[i].normal), mirrors[i].normal));
      if (std::optional<Mirror> mirror = tried(center, normal)) mirrors.push_back(std::move(*mirror));
    }
    return mirrors;
  }

 private:
  [[nodiscard]] Landmarks landmarks_of_end(const domain::End& end) const {
    return landmarks_of(domain::Prism{end.at, domain::moved(end.at, kPi * solid_.size, end.direction), *end.up,
                                      has_cad(solid_) ? stand_in_section(end) : end.section});
  }

  /// Returns whether the shape has a part from a STEP file.
  static bool add_files(const Landmarks& landmarks, std::vector<const cad::Congruence*>& files) {
    const int before = count(files);
    if (landmarks.file) files.push_back(landmarks.file.get());
    for (const Landmarks& part : landmarks.parts) add_files(part, files);
    return count(files) > before;
  }

  static Point mean_of(const std::vector<Point>& points) {
    Point sum{};
    for (const Point& point : points) sum = domain::moved(sum, 1.0 / count(points), point);
    return sum;
  }

  static Point center_of(const Landmarks& landmarks) {
    std::vector<Point> points;
    points.reserve(landmarks.marks.size() + landmarks.parts.size());
    for (const Landmarks::Mark& mark : landmarks.marks) points.push_back(mark.place);
    for (const Landmarks& part : landmarks.parts) points.push_back(center_of(part));
    return mean_of(points);
  }

  /// A mirror is at right angles to a line between shapes that it swaps, or holds the lines to those that it keeps.
  [[nodiscard]] std::vector<Point> normals(std::vector<Point> centers, const Point& center,
                                           std::vector<cad::Axis> axes) const {
    std::vector<Point> lines{{1, 0, 0}, {0, 1, 0}, {0, 0, 1}};
    const auto add = [](std::vector<Point>& list, const Point& vector, double scale) {
      if (domain::norm(vector) > kLeastHint * scale) list.push_back(domain::unit(vector));
    };
    centers.resize(std::min(count(centers), kMostHints));
    for (int i = 0; i < std::min(count(solid_.ends), kMostHints); ++i)
      lines.insert(lines.end(), {solid_.ends[i].direction, *solid_.ends[i].up});
    for (const Point& other : centers) add(lines, domain::difference(other, center), solid_.size);
    axes.resize(std::min(count(axes), 2 * kMostHints));
    for (const cad::Axis& axis : axes) lines.push_back(axis.direction);
    for (const cad::Axis& axis : axes) add(lines, domain::difference(axis.point, center), solid_.size);
    std::vector<Point> result = lines;
    for (int i = 0; i < count(lines); ++i) {
      for (int j = 0; j < i; ++j) {
        add(result, domain::cross(lines[i], lines[j]), 1);
        if (i < count(centers)) add(result, domain::difference(centers[i], centers[j]), solid_.size);
      }
    }
    return result;
  }

  /// The image of each item, if all have one.
  [[nodiscard]] std::optional<std::vector<int>> images(const domain::Motion& motion, const std::vector<Item>& items,
                                                       double& misfit) const {
    std::vector<int> result;
    for (const Item& item : items) {
      const auto image = std::ranges::find_if(items, [&](const Item& other) {
        return other.run == item.run && takes(motion, item.landmarks, other.landmarks, slack_, &misfit);
      });
      if (image == items.end()) return std::nullopt;
      result.push_back(static_cast<int>(image - items.begin()));
    }
    return result;
  }

  [[nodiscard]] bool holds_a_plate(const Point& point, const Point& normal) const {
    const auto lies_in_it = [&](const domain::Shape* leaf) {
      if (const auto* file = std::get_if<domain::Cad>(leaf))
        return file->is_thin && cad::Congruence(*file).has_face_in(point, normal, kInPlane * solid_.size);
      const auto* sheet = std::get_if<domain::Sheet>(leaf);
      return sheet != nullptr && std::ranges::all_of(outline_points(*leaf), [&](const Point& corner) {
               return std::abs(domain::dot(domain::difference(corner, point), normal)) < kInPlane * solid_.size;
             });
    };
    return std::ranges::any_of(solid_.obstacles, [&](const domain::Obstacle& obstacle) {
      return std::ranges::any_of(leaves_of(*obstacle.extent.shape), lies_in_it);
    });
  }

  [[nodiscard]] std::optional<Mirror> tried(const Point& point, const Point& normal) const {
    domain::Motion reflection{domain::moved({}, 2 * domain::dot(point, normal), normal)};
    for (Point& axis : reflection.axes) axis = domain::moved(axis, -2 * domain::dot(axis, normal), normal);
    double misfit = 0;
    const auto with_spaces = [&](std::vector<Item> items) {
      for (Item& item : items) {
        if (item.space != nullptr) item.landmarks = landmarks_of_space(*item.space, point, solid_.size);
      }
      return items;
    };
    const auto ends = images(reflection, with_spaces(ends_), misfit);
    const auto obstacles =
        ends && images(reflection, body_, misfit) ? images(reflection, obstacles_, misfit) : std::nullopt;
    const auto regions = obstacles ? images(reflection, with_spaces(regions_), misfit) : std::nullopt;
    const auto boundaries = regions ? images(reflection, boundaries_, misfit) : std::nullopt;
    const auto faces = boundaries ? images(reflection, faces_, misfit) : std::nullopt;
    if (!faces || holds_a_plate(point, normal) || !is_even(solid_, point, normal, kSymmetrySlack * solid_.size))
      return std::nullopt;
    Mirror mirror{point, normal, *ends, *obstacles, *regions, *boundaries, has_cad(solid_) ? misfit : 0};
    mirror.sources.assign_range(std::views::iota(0, count(solid_.sources)));
    const auto map_sources = [&](const auto& items, const std::vector<int>& their_images) {
      for (int i = 0; i < count(items); ++i) {
        if (items[i].source >= 0) mirror.sources[items[i].source] = items[their_images[i]].source;
      }
    };
    map_sources(solid_.boundaries, *boundaries);
    map_sources(solid_.faces, *faces);
    return mirror;
  }

  const domain::Domain& solid_;
  double slack_;
  std::vector<Item> ends_, faces_, body_, obstacles_, boundaries_, regions_;
};

}  // namespace

std::vector<Mirror> find_mirrors(const domain::Domain& solid) { return Finder(solid).find(); }

void align_spaces(domain::Domain& domain, const std::vector<Mirror>& mirrors) {
  const auto towards = [](const Mirror& mirror, const Point& point, double share) {
    return domain::moved(point, -share * domain::dot(domain::difference(point, mirror.point), mirror.normal),
                         mirror.normal);
  };
  for (int index = 0; index < count(domain.ends); ++index) {
    domain::End& end = domain.ends[index];
    if (!end.is_space()) continue;
    std::vector<Mirror> own = mirrors;
    std::erase_if(own, [&](const Mirror& mirror) { return mirror.ends[index] != index; });
    end.core = core_of(domain, end, [&](Point center) {
      for (const Mirror& mirror : own) center = towards(mirror, center, 1);
      return center;
    });
    // Each harmonic is then even or odd about every mirror. OpenCASCADE cuts a sphere best along its own meridians.
    if (end.kind == domain::End::Kind::kWholeSpace && !own.empty()) {
      end.direction = domain.dimension == 2 ? own[0].normal
                      : count(own) > 1      ? domain::cross(own[0].normal, own[1].normal)
                                            : domain::default_up(own[0].normal);
    }
    if (domain.dimension == 3 && !own.empty()) end.up = own[0].normal;
    for (const Mirror& mirror : mirrors) {
      if (mirror.ends[index] >= index) continue;
      domain::Ball& twin = domain.ends[mirror.ends[index]].core;
      end.core.center = towards(mirror, twin.center, 2);
      twin.radius = std::max(twin.radius, core_of(domain, end, [&](const Point&) { return end.core.center; }).radius);
      end.core.radius = twin.radius;
    }
  }
}

}  // namespace waveport::symmetry
