#include "core/document/spaces.h"

#include <fmt/format.h>

#include <algorithm>
#include <numeric>

#include "core/common/numbers.h"
#include "core/common/text.h"
#include "core/document/shapes/enclosure.h"
#include "core/document/text/document.h"

namespace waveport::domain {
namespace {

/// A point within this share of the domain's size is on a wall, and directions that differ by less are parallel.
constexpr double kOnWall = 1e-9;
/// A curve bulges past the points of its outline by less than this share of a core's radius.
constexpr double kBulge = 0.01;
/// A core's radius is at least this share of the domain's size. An empty space has one all the same.
constexpr double kLeastCore = 0.01;
/// The sphere has at most 1.9 times the core's radius, and a symmetry may double that and move its centre. Past this
/// many radii a probe needs no more harmonics than S does.
constexpr double kFarProbe = 5;

double height_in(const End& space, const Point& point) {
  return space.kind == End::Kind::kWholeSpace ? kInfinity : dot(difference(point, space.at), space.direction);
}

Point on_wall(const End& space, const Point& point) {
  return space.kind == End::Kind::kWholeSpace ? point : moved(point, -height_in(space, point), space.direction);
}

/// Balls that together hold what scatters in one space. Most are points.
class Scatterers {
 public:
  Scatterers(const Domain& domain, const End& space) : space_(space), slack_(kOnWall * domain.size) {
    for (const Extent& part : domain.body) add(part, false);
    for (const Obstacle& obstacle : domain.obstacles) add(obstacle.extent, false);
    for (const Region& region : domain.regions) add(region.extent, false);
    // Such a shape only selects walls, and the walls of a whole space have been counted.
    for (const Obstacle& boundary : domain.boundaries) {
      if (space.kind == End::Kind::kHalfSpace) add(boundary.extent, true);
    }
    for (const End& end : domain.ends) {
      for (const Point& point : opening_points({end})) {
        const double height = height_in(space, point);
        if (height < -slack_) continue;
        balls.push_back({point, 0});
        if (const double rate = -dot(end.direction, space.direction); std::isfinite(height) && rate > kOnWall)
          balls.push_back({moved(point, height / rate, end.direction), 0});
      }
    }
  }

  std::vector<Ball> balls;

 private:
  void add(const Extent& extent, bool only_selects) {
    if (!extent.shape) return;
    if (const auto* compound = std::get_if<Compound>(&*extent.shape)) {
      for (const Shape& part : compound->parts) add({part}, only_selects);
      return;
    }
    const auto* ball = std::get_if<Ball>(&*extent.shape);
    const double radius = ball != nullptr ? ball->radius : 0;
    const std::vector<Point> points = ball != nullptr ? std::vector{ball->center} : outline_points(*extent.shape);
    const auto height = [&](const Point& point) { return height_in(space_, point); };
    const auto [lowest, highest] = std::ranges::minmax(points, {}, height);
    if (height(highest) + radius < -slack_ || (only_selects && height(lowest) - radius > slack_)) return;
    // What a shape has in the space lies between its points there and the shadows on the wall of those behind.
    const bool crosses = height(highest) + radius > slack_;
    for (const Point& point : points) {
      const bool is_behind = height(point) < -slack_;
      if (crosses || !is_behind || radius > 0)
        balls.push_back({is_behind || only_selects ? on_wall(space_, point) : point, radius});
    }
  }

  const End& space_;
  double slack_;
};

Point middle_of(const std::vector<Ball>& balls) {
  Point middle{};
  for (int axis = 0; axis < 3; ++axis) {
    double low = kInfinity;
    double high = -kInfinity;
    for (const auto& [center, radius] : balls)
      std::tie(low, high) = std::pair(std::min(low, center[axis] - radius), std::max(high, center[axis] + radius));
    middle[axis] = std::midpoint(low, high);
  }
  return middle;
}

void check_pair(const Domain& domain, const End& space, const End& other) {
  const int line = std::max(space.line, other.line);
  if (other.is_space()) {
    const bool are_opposite = other.kind == End::Kind::kHalfSpace && space.kind == other.kind &&
                              norm(moved(space.direction, 1, other.direction)) < kOnWall;
    if (are_opposite && height_in(space, other.at) < -kOnWall * domain.size) return;
    fail_at_line(line,
                 fmt::format("the spaces {} and {} overlap or touch; two spaces must be halves that face away from "
                             "each other, with a wall of some thickness between them",
                             in_quotes(space.name), in_quotes(other.name)));
  }
  const std::vector<Point> opening = opening_points({other});
  if (space.kind == End::Kind::kWholeSpace || opening.empty()) return;
  const double rise = dot(other.direction, space.direction);
  const auto is_behind = [&](const Point& point) { return height_in(space, point) < -kOnWall * domain.size; };
  if (rise < -kOnWall || (rise <= kOnWall && std::ranges::all_of(opening, is_behind))) return;
  fail_at_line(line, fmt::format("the end {} runs through the space {} for ever; it must stay behind that space's wall",
                                 in_quotes(other.name), in_quotes(space.name)));
}

}  // namespace

bool is_in_space(const Domain& domain, const End& space, const Point& point) {
  return space.is_space() && height_in(space, point) >= -kOnWall * domain.size;
}

Ball core_of(const Domain& domain, const End& space, const std::function<Point(const Point&)>& centered) {
  const std::vector<Ball> balls = Scatterers(domain, space).balls;
  Ball core{centered(on_wall(space, balls.empty() ? space.at : middle_of(balls))),
            (balls.empty() ? 0.5 : kLeastCore) * domain.size};
  const auto distance = [&](const Point& point) { return norm(difference(point, core.center)); };
  for (const auto& [center, radius] : balls)
    core.radius = std::max(core.radius, (1 + kBulge) * (distance(center) + radius));
  std::vector<double> sources;
  for (const Source& source : domain.sources) {
    if (source.at && is_in_space(domain, space, *source.at)) sources.push_back(distance(*source.at));
  }
  std::ranges::sort(sources);
  for (const double source : sources) {
    if (source < kFarSource * core.radius) core.radius = std::max(core.radius, source);
  }
  return core;
}

bool is_far_probe(const Domain& domain, const Point& probe) {
  return std::ranges::any_of(domain.ends, [&](const End& end) {
    return is_in_space(domain, end, probe) && norm(difference(probe, end.core.center)) > kFarProbe * end.core.radius;
  });
}

double length_in_spaces(const Domain& domain, const End& end) {
  double length = 0;
  for (const End& space : domain.ends) {
    const double rate = -dot(end.direction, space.direction);
    if (space.kind != End::Kind::kHalfSpace || rate <= kOnWall) continue;
    for (const Point& point : opening_points({end})) length = std::max(length, height_in(space, point) / rate);
  }
  return length;
}

void check_spaces(const Domain& domain) {
  for (const End& space : domain.ends) {
    for (const End& other : domain.ends) {
      if (space.is_space() && &other != &space) check_pair(domain, space, other);
    }
  }
}

}  // namespace waveport::domain
