#include "core/geometry/symmetry/cad_meridian.h"

#include <algorithm>
#include <map>

#include "core/common/numbers.h"
#include "core/geometry/cad/profile.h"
#include "core/geometry/curves/outline.h"

namespace waveport::symmetry {
namespace {

using domain::Point;
using Sides = cad::Profile::Sides;

/// Two curved sides with the same ends are one if the middle of each is within this share of its chord of a point of
/// the other. Their points need not be spaced alike.
constexpr double kSameBulge = 0.05;

bool are_one_side(const std::vector<Point>& first, const std::vector<Point>& second) {
  if (std::minmax(first.front(), first.back()) != std::minmax(second.front(), second.back()) ||
      first.size() != second.size())
    return false;
  const double chord = domain::norm(domain::difference(first.front(), first.back()));
  return std::ranges::any_of(second, [&](const Point& point) {
    return domain::norm(domain::difference(point, first[first.size() / 2])) <= kSameBulge * chord;
  });
}

/// The axis runs into the solid at one loose end, and out at the next.
void close_along_axis(Sides& sides) {
  std::vector<Point> ends;
  for (const std::vector<Point>& side : sides) {
    std::ranges::copy_if(std::array{side.front(), side.back()}, std::back_inserter(ends),
                         [](const Point& point) { return point[1] == 0; });
  }
  std::ranges::sort(ends);
  for (int i = 1; i < count(ends); i += 2) sides.push_back({ends[i - 1], ends[i]});
}

/// Takes one closed chain out of `sides`, of which just two meet at each corner.
domain::Shape take_outline(Sides& sides) {
  domain::Tracing chain{{sides.back()}};
  sides.pop_back();
  for (Point tip; (tip = chain.sides.back().back()) != chain.sides[0][0];) {
    const auto next =
        std::ranges::find_if(sides, [&](const auto& side) { return side[0] == tip || side.back() == tip; });
    if (next->front() != tip) std::ranges::reverse(*next);
    chain.sides.push_back(std::move(*next));
    sides.erase(next);
  }
  return chain;
}

/// The profile of one solid is connected, so it is one outline less those of its voids.
std::optional<domain::Shape> enclosed_by(Sides sides) {
  close_along_axis(sides);
  std::map<Point, int> meetings;
  for (const std::vector<Point>& side : sides) {
    for (const Point& corner : {side.front(), side.back()}) ++meetings[corner];
  }
  if (sides.empty() || std::ranges::any_of(meetings, [](const auto& meeting) { return meeting.second != 2; }))
    return std::nullopt;
  std::vector<domain::Shape> outlines;
  while (!sides.empty()) outlines.push_back(take_outline(sides));
  std::ranges::stable_sort(outlines, {}, [](const domain::Shape& outline) {
    return -std::ranges::max(outline_points(outline), {}, [](const Point& point) { return point[1]; })[1];
  });
  if (count(outlines) == 1) return outlines[0];
  return domain::Compound{{outlines[0]}, {outlines.begin() + 1, outlines.end()}};
}

}  // namespace

Point CadFlattener::snapped(Point point) {
  const Point given = point;
  for (int axis = 0; axis < 2; ++axis) {
    const auto distance = [&](double other) { return std::abs(other - given[axis]); };
    const auto nearest = std::ranges::min_element(known_[axis], {}, distance);
    if (nearest != known_[axis].end() && distance(*nearest) <= 2 * slack_) {
      point[axis] = *nearest;
    } else {
      known_[axis].push_back(point[axis]);
    }
  }
  moved_ = std::max(moved_, domain::norm(domain::difference(point, given)));
  return point;
}

/// A curved side is sheared to follow its ends, which keeps it smooth.
Sides CadFlattener::distinct(Sides sides) {
  // The ends of straight sides are the most exact, so they are made known first.
  std::ranges::stable_sort(sides, {}, [](const Side& side) { return side.size(); });
  Sides result;
  for (Side& side : sides) {
    const std::array ends{snapped(side.front()), snapped(side.back())};
    const std::array moves{domain::difference(ends[0], side.front()), domain::difference(ends[1], side.back())};
    for (int i = 0; i < count(side); ++i) {
      const double share = geometry::tracing_parameter(i, count(side));
      side[i] = domain::moved(domain::moved(side[i], 1 - share, moves[0]), share, moves[1]);
    }
    std::tie(side.front(), side.back()) = std::pair(ends[0], ends[1]);
    if (std::ranges::none_of(result, [&](const Side& other) { return are_one_side(side, other); }))
      result.push_back(std::move(side));
  }
  return result;
}

std::optional<domain::Shape> CadFlattener::flattened(const domain::Cad& shape) {
  std::vector<double> shares(geometry::kTracedPoints);
  for (int i = 0; i < count(shares); ++i) shares[i] = geometry::tracing_parameter(i, count(shares));
  const std::optional<cad::Profile> profile = profile_of(shape, axis_, slack_, shares);
  if (!profile) return std::nullopt;
  out_of_round_ = std::max(out_of_round_, profile->misfit);
  domain::Compound all;
  for (const Sides& traced : profile->parts) {
    const Sides sides = distinct(traced);
    if (std::ranges::any_of(sides, [](const Side& side) { return side.front() == side.back(); })) return std::nullopt;
    if (shape.is_thin) {
      for (const Side& side : sides) all.parts.emplace_back(domain::Tracing{{side}, true});
      continue;
    }
    std::optional<domain::Shape> part = enclosed_by(sides);
    if (!part) return std::nullopt;
    all.parts.push_back(std::move(*part));
  }
  return all;
}

}  // namespace waveport::symmetry
