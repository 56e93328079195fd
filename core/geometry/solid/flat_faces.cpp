#include "core/geometry/solid/flat_faces.h"

#include <gmsh.h>

#include <algorithm>
#include <map>

#include "core/common/disjoint_sets.h"
#include "core/common/numbers.h"
#include "core/document/shapes/cad_reader.h"
#include "core/document/text/document.h"
#include "core/geometry/curves/outline.h"
#include "core/geometry/mesh/opening.h"

namespace waveport::mesh {
namespace {

using geometry::kTracedPoints;
using Side = std::vector<Vector>;
using Loop = std::vector<Side>;

/// Files give their lines and circles to about this much of the unit frame.
constexpr double kExact = 1e-7;

bool is_straight(const Side& side) {
  const Vector along = (side.back() - side.front()).normalized();
  return std::ranges::all_of(side, [&](const Vector& point) { return (point - side[0]).cross(along).norm() < kExact; });
}

/// A closed curve is two sides, and a point is none.
void trace(int curve, std::vector<Side>& sides) {
  const Side ends = curve_points(curve, {0, 0.5, 1});
  if ((ends[1] - ends[0]).norm() < kExact) return;
  const int parts = (ends[2] - ends[0]).norm() < (ends[1] - ends[0]).norm() ? 2 : 1;
  for (int part = 0; part < parts; ++part) {
    std::vector<double> shares(kTracedPoints);
    for (int i = 0; i < kTracedPoints; ++i) shares[i] = (part + geometry::tracing_parameter(i, kTracedPoints)) / parts;
    const Side side = curve_points(curve, shares);
    sides.push_back(is_straight(side) ? Side{side.front(), side.back()} : side);
  }
}

/// Takes one closed chain out of `sides`, with straight runs joined.
Loop take_loop(std::vector<Side>& sides) {
  Loop loop{sides.back()};
  sides.pop_back();
  const auto continues = [](const Side& first, const Side& second) {
    return count(first) == 2 && count(second) == 2 && is_straight({first[0], first[1], second[1]});
  };
  while (!sides.empty()) {
    const Vector tip = loop.back().back();
    const auto gap = [&](const Side& side) {
      return std::min((side.front() - tip).norm(), (side.back() - tip).norm());
    };
    const auto next = std::ranges::min_element(sides, {}, gap);
    if ((loop[0][0] - tip).norm() <= gap(*next)) break;
    Side side = std::move(*next);
    sides.erase(next);
    if ((side.back() - tip).norm() < (side.front() - tip).norm()) std::ranges::reverse(side);
    side.front() = tip;
    if (continues(loop.back(), side)) {
      loop.back().back() = side.back();
    } else {
      loop.push_back(std::move(side));
    }
  }
  if (count(loop) > 3 && continues(loop.back(), loop[0])) {
    loop[0][0] = loop.back()[0];
    loop.pop_back();
  } else {
    loop.back().back() = loop[0][0];
  }
  return loop;
}

/// The centre and the radius of a loop that is a circle.
std::optional<std::pair<Vector, double>> as_circle(const Loop& loop) {
  if (count(loop) < 2 || std::ranges::any_of(loop, [](const Side& side) { return count(side) == 2; }))
    return std::nullopt;
  const Vector start = loop[0][0];
  const Vector a = loop[0][kTracedPoints / 2] - start;
  const Vector b = loop[count(loop) / 2][kTracedPoints / 2] - start;
  const Vector offset = (a.squaredNorm() * b - b.squaredNorm() * a).cross(a.cross(b)) / (2 * a.cross(b).squaredNorm());
  for (const Side& side : loop) {
    for (const Vector& point : side) {
      if (!(std::abs((point - start - offset).norm() - offset.norm()) < kExact)) return std::nullopt;
    }
  }
  return std::pair(start + offset, offset.norm());
}

/// A polygon that is a rectangle but for the rounding of a file is made one, so that its modes are exact.
domain::Polygon squared(std::vector<domain::Point> corners, double slack) {
  if (count(corners) != 4) return {corners};
  const domain::Point first = domain::difference(corners[1], corners[0]);
  const domain::Point normal = domain::unit({-first[1], first[0], 0});
  const double height = domain::dot(domain::difference(corners[3], corners[0]), normal);
  const std::array far{domain::moved(corners[1], height, normal), domain::moved(corners[0], height, normal)};
  if (domain::norm(domain::difference(far[0], corners[2])) + domain::norm(domain::difference(far[1], corners[3])) <
      slack)
    std::ranges::copy(far, corners.begin() + 2);
  return {corners};
}

Eigen::AlignedBox2d box_of(const Loop& loop, const Vector& across, const Vector& up) {
  Eigen::AlignedBox2d box;
  for (const Side& side : loop) {
    for (const Vector& point : side) box.extend(Eigen::Vector2d(point.dot(across), point.dot(up)));
  }
  return box;
}

/// The distance to a face's rim, for many points of its plane.
class Clearance {
 public:
  explicit Clearance(const FlatFace& face) : across(face.normal.unitOrthogonal()), up(face.normal.cross(across)) {
    const domain::Shape shape = face.section(Vector::Zero(), across, up, 1);
    for (const domain::Shape* leaf : leaves_of(shape)) outlines_.push_back(geometry::outline_of(*leaf, {}));
  }

  const Vector across, up;

  double operator()(const Vector& point) const {
    const Eigen::Vector2d flat(point.dot(across), point.dot(up));
    double least = kInfinity;
    bool inside = true;
    for (const geometry::Outline& outline : outlines_) {
      for (const geometry::Arc& arc : outline.arcs) least = std::min(least, arc.nearest(flat).distance);
      inside = inside && outline.contains(flat) == (&outline == outlines_.data());
    }
    return inside ? least : -least;
  }

 private:
  std::vector<geometry::Outline> outlines_;
};

}  // namespace

Vector FlatFace::middle(const Vector& across, const Vector& up) const {
  if (const auto circle = as_circle(loops[0])) return circle->first;
  const Eigen::Vector2d flat = box_of(loops[0], across, up).center();
  return flat.x() * across + flat.y() * up + loops[0][0][0].dot(normal) * normal;
}

domain::Shape FlatFace::section(const Vector& at, const Vector& across, const Vector& up, double size) const {
  const auto flat = [&](const Vector& point) {
    return domain::Point{size * (point - at).dot(across), size * (point - at).dot(up), 0};
  };
  const auto shape_of = [&](const Loop& loop) -> domain::Shape {
    if (const auto circle = as_circle(loop)) {
      const bool is_centered = (circle->first - at).norm() < kExact;
      return domain::Ellipse{
          is_centered ? domain::Point{} : flat(circle->first), {size * circle->second, size * circle->second}, 0};
    }
    domain::Tracing tracing;
    std::vector<domain::Point> corners;
    for (const Side& side : loop) {
      std::ranges::transform(side, std::back_inserter(tracing.sides.emplace_back()), flat);
      if (count(side) == 2) corners.push_back(flat(side[0]));
    }
    return count(corners) == count(loop) ? domain::Shape(squared(corners, kExact * size)) : domain::Shape(tracing);
  };
  domain::Compound whole{{shape_of(loops[0])}};
  std::transform(loops.begin() + 1, loops.end(), std::back_inserter(whole.less), shape_of);
  return whole.less.empty() ? whole.parts[0] : domain::Shape(whole);
}

double FlatFace::clearance(const Vector& point) const { return Clearance(*this)(point); }

Vector FlatFace::inner_point() const {
  // Points a little off the middle of each side find the inside of any face, however narrow.
  constexpr int kHalvings = 12;
  constexpr int kMostSides = 8;
  const Clearance clearance(*this);
  const double width = box_of(loops[0], clearance.across, clearance.up).diagonal().norm();
  Vector best = middle(clearance.across, clearance.up);
  double most = 2 * clearance(best);  // The middle is the easiest to recognise.
  for (int i = 0; i < std::min(count(loops[0]), kMostSides); ++i) {
    const Side& side = loops[0][i];
    const Vector foot = (side[count(side) / 2] + side[(count(side) - 1) / 2]) / 2;
    const Vector inward = normal.cross(side.back() - side.front()).normalized();
    for (int step = 2; step < 2 * kHalvings; ++step) {
      const Vector point = foot + std::ldexp(step % 2 == 0 ? width : -width, -step / 2) * inward;
      if (const double room = clearance(point); room > most) std::tie(most, best) = std::pair(room, point);
    }
  }
  return best;
}

std::vector<FlatFace> flat_faces_of(const Entities& volumes) {
  gmsh::model::occ::synchronize();
  std::vector<FlatFace> singles;
  for (const int face : boundary_of(volumes)) {
    if (const std::optional<Vector> normal = flat_normal(face)) singles.push_back({{{2, face}}, *normal});
  }
  DisjointSets groups(count(singles));
  std::map<int, int> first_at_curve;
  for (int i = 0; i < count(singles); ++i) {
    for (const int curve : boundary_of(singles[i].faces)) {
      const int other = first_at_curve.try_emplace(curve, i).first->second;
      if (singles[other].normal.cross(singles[i].normal).norm() < kExact) groups.join(i, other);
    }
  }
  std::vector<FlatFace> result;
  for (int i = 0; i < count(singles); ++i) {
    if (groups.root(i) != i) singles[groups.root(i)].faces.push_back(singles[i].faces[0]);
  }
  for (int i = 0; i < count(singles); ++i) {
    if (groups.root(i) != i) continue;
    FlatFace& face = singles[i];
    std::vector<Side> sides;
    const std::vector<int> curves = boundary_of(face.faces);
    for (const int curve : curves) {
      if (std::ranges::count(curves, curve) == 1) trace(curve, sides);  // A seam is listed twice.
    }
    while (!sides.empty()) face.loops.push_back(take_loop(sides));
    const Vector across = face.normal.unitOrthogonal();
    std::ranges::stable_sort(
        face.loops, {}, [&](const Loop& loop) { return -box_of(loop, across, face.normal.cross(across)).volume(); });
    if (!face.loops.empty()) result.push_back(std::move(face));
  }
  return result;
}

FlatFace face_of(const std::vector<FlatFace>& faces, const domain::End& end, const domain::Domain& domain) {
  const Vector point = geometry::Frame::of(domain).inward(*end.face);
  std::vector<FlatFace> found;
  std::ranges::copy_if(faces, std::back_inserter(found), [&](const FlatFace& face) {
    return std::abs((point - face.loops[0][0][0]).dot(face.normal)) <= domain::kFaceSlack &&
           face.clearance(point) > -domain::kFaceSlack;
  });
  if (count(found) == 1) return found[0];
  if (!found.empty())
    domain::fail_at_line(end.line,
                         end.face_name() + " lies on an edge of the body; move it inside the face that you mean");
  std::string cause = end.face_name() + " lies on no flat face of the body; `show` lists them";
  if (const domain::CadFile* file = sole_cad_file(domain); file != nullptr && !file->choice.fluid_at) {
    cause += ". If the STEP file is the wall, give a point of the air as 'fluid_at'";
  } else if (file != nullptr && file->openings > 0) {
    cause += ". The hollow is closed at " + file->opening_places +
             ". If it should go further, the wall beyond has a slit, or an opening whose rim is not flat";
  }
  domain::fail_at_line(end.line, cause);
}

}  // namespace waveport::mesh
