#include "core/geometry/solid/stretched_face.h"

#include <gmsh.h>

#include <algorithm>
#include <set>

#include "core/common/errors.h"
#include "core/common/numbers.h"
#include "core/geometry/plane/triangulate.h"

namespace waveport::mesh {
namespace {

/// The lines of a face's parameters may cross at up to this cosine. Past it the cells are too skewed.
constexpr double kMostSkew = 0.6;
/// The map may distort cells by up to this factor from one side of the face to the other, as on a gentle bend.
constexpr double kMostDistortion = 1.6;
/// The aspect is found in steps of this share of a cell's length.
constexpr double kAspectStep = 0.4;
/// Two places of one node are on opposite sides of a seam if a parameter differs by this share of its range.
constexpr double kAcrossSeam = 0.4;
/// A node in a row across a strip stays this share of a cell from the outline and from the other nodes.
constexpr double kRowClearance = 0.55;
/// Gmsh would divide the right triangles between those rows, unless it is given this multiple of their size.
constexpr double kRowSlack = 1.7;

int more_curved_way(const SampledFace& face) {
  std::array<double, 2> sums{};
  for (const SampledFace::Sample& sample : face.samples) {
    for (int way = 0; way < 2; ++way) sums[way] += sample.curvatures[way];
  }
  return sums[0] >= sums[1] ? 0 : 1;
}

double distance_to_segment(const Vector& point, const Vector& from, const Vector& to) {
  const double share = std::clamp((point - from).dot(to - from) / ((to - from).squaredNorm() + kTiny), 0.0, 1.0);
  return (from + share * (to - from) - point).norm();
}

/// Chains segments into closed loops, the one with the largest box first.
std::vector<std::vector<int>> loops_of(std::vector<std::array<int, 2>> segments, const std::vector<Vector>& points) {
  std::vector<std::vector<int>> loops;
  while (!segments.empty()) {
    std::vector<int>& loop = loops.emplace_back(1, segments[0][0]);
    do {
      const auto next =
          std::ranges::find_if(segments, [&](const auto& own) { return std::ranges::count(own, loop.back()); });
      if (next == segments.end()) throw SolveFailed("the outline of a face does not close");
      loop.push_back((*next)[0] + (*next)[1] - loop.back());
      segments.erase(next);
    } while (loop.back() != loop[0]);
    loop.pop_back();
    if (count(loop) < 3) throw SolveFailed("the outline of a face has no inside");
  }
  std::ranges::stable_sort(loops, {}, [&](const std::vector<int>& loop) {
    Eigen::AlignedBox3d box;
    for (const int point : loop) box.extend(points[point]);
    return -box.diagonal().norm();
  });
  return loops;
}

}  // namespace

/// What is fixed in the plane before it is meshed. A node on a seam has two points.
struct StretchedFace::Outline {
  std::vector<Vector> points;
  std::vector<std::size_t> tags;  ///< Of the points that are nodes of curves, which come first.
  std::vector<std::array<int, 2>> sides, inner;
};

bool StretchedFace::is_possible(const SampledFace& face, const SampledModel& model) {
  return !face.is_flat() &&
         std::ranges::none_of(face.curves, [&](int curve) { return model.curves.at(curve).is_pole(); }) &&
         std::ranges::all_of(face.samples, [](const SampledFace::Sample& sample) {
           const auto& [first, second] = sample.tangents;
           return std::abs(first.dot(second)) < kMostSkew * first.norm() * second.norm();
         });
}

StretchedFace::StretchedFace(const SampledFace& face, const SolidSizes& sizes)
    : face_(face),
      sizes_(sizes),
      across_(more_curved_way(face)),
      along_(1 - across_),
      x_(face.low[across_]),
      y_(face.low[along_]) {
  for (int column = 0; column < face.steps[across_]; ++column) {
    double speed = 0;
    for (int row = 0; row < face.steps[along_]; ++row) speed += sample(column, row).tangents[across_].norm();
    x_.extend(parameter(across_, column + 1), speed / face.steps[along_]);
  }
  for (int row = 0; row < face.steps[along_]; ++row) squeeze_row(row);
}

const SampledFace::Sample& StretchedFace::sample(int across, int along) const {
  return face_.at(across_ == 0 ? std::array{across, along} : std::array{along, across});
}

double StretchedFace::parameter(int way, double step) const {
  return std::lerp(face_.low[way], face_.high[way], step / face_.steps[way]);
}

/// With an aspect of 1 the map keeps angles, as far as one function of each parameter can.
void StretchedFace::squeeze_row(int row) {
  const double middle = parameter(along_, row + 0.5);
  const double last = parameter(along_, row + 1);
  for (double start = parameter(along_, row); start < last;) {
    double slope = 0;
    double least = kInfinity;
    double most = 0;
    double aspect = kInfinity;
    double step = kInfinity;
    for (int column = 0; column < face_.steps[across_]; ++column) {
      const SampledFace::Sample& here = sample(column, row);
      const Vector point = here.point + (start - middle) * here.tangents[along_];
      const double length = sizes_.across(face_, here, point, here.curvatures[along_]);
      aspect = std::min(aspect, length / sizes_.across(face_, here, point, here.curvatures[across_]));
      step = std::min(step, kAspectStep * length / here.tangents[along_].norm());
      const double own =
          here.tangents[along_].norm() * x_.slope(parameter(across_, column + 0.5)) / here.tangents[across_].norm();
      slope += own;
      least = std::min(least, own);
      distortion_ = std::max(distortion_, (most = std::max(most, own)) / least);
    }
    start = start + 3 * step / 2 < last ? start + step : last;
    y_.extend(start, slope / face_.steps[across_] / std::max(aspect, 1.0));
  }
}

bool StretchedFace::is_preferred() const { return sizes_.is_strip(face_) || distortion_ <= kMostDistortion; }

Vector StretchedFace::flat(const double* parameters) const {
  return {x_.at(parameters[across_]), y_.at(parameters[along_]), 0};
}

std::vector<double> StretchedFace::parameters_at(const Vector& flat) const {
  std::vector<double> parameters(2);
  parameters[across_] = std::clamp(x_.inverse(flat.x()), face_.low[across_], face_.high[across_]);
  parameters[along_] = std::clamp(y_.inverse(flat.y()), face_.low[along_], face_.high[along_]);
  return parameters;
}

double StretchedFace::size_at(const Vector& flat) const {
  const std::vector<double> parameters = parameters_at(flat);
  std::array<int, 2> index{};
  for (int way = 0; way < 2; ++way) {
    const double share = (parameters[way] - face_.low[way]) / (face_.high[way] - face_.low[way]);
    index[way] = std::min(static_cast<int>(share * face_.steps[way]), face_.steps[way] - 1);
  }
  const SampledFace::Sample& here = face_.at(index);
  // The plane is another model of Gmsh's, so the face itself cannot be asked while that is meshed.
  Vector point = here.point;
  for (int way = 0; way < 2; ++way) point += (parameters[way] - parameter(way, index[way] + 0.5)) * here.tangents[way];
  const auto size = [&](int way, const RisingTable& table) {
    return sizes_.across(face_, here, point, here.curvatures[way]) * table.slope(parameters[way]) /
           here.tangents[way].norm();
  };
  return std::min(size(across_, x_), size(along_, y_));
}

StretchedFace::Outline StretchedFace::outline(const std::map<int, CurveNodes>& curves) const {
  Outline result;
  std::multimap<std::size_t, std::pair<int, std::array<double, 2>>> known;
  const auto point_for = [&](std::size_t tag, const double* parameters) {
    for (auto [other, last] = known.equal_range(tag); other != last; ++other) {
      const auto is_near = [&, own = other->second.second](int way) {
        return std::abs(own[way] - parameters[way]) < kAcrossSeam * (face_.high[way] - face_.low[way]);
      };
      if (is_near(0) && is_near(1)) return other->second.first;
    }
    known.insert({tag, {count(result.points), {parameters[0], parameters[1]}}});
    result.points.push_back(flat(parameters));
    result.tags.push_back(tag);
    return count(result.points) - 1;
  };
  const auto trace = [&](int curve, int side) {
    const CurveNodes& nodes = curves.at(curve);
    std::vector<double> parameters;
    gmsh::model::reparametrizeOnSurface(1, curve, nodes.parameters, face_.tag, parameters, side);
    std::vector<std::array<int, 2>> segments;
    for (int i = 1; i < count(nodes.tags); ++i)
      segments.push_back(
          {point_for(nodes.tags[i - 1], &parameters[2 * i - 2]), point_for(nodes.tags[i], &parameters[2 * i])});
    return segments;
  };
  for (const int curve : std::set(face_.curves.begin(), face_.curves.end())) {
    const auto first = trace(curve, 1);
    const auto second = trace(curve, 0);
    // A curve with the face on both sides is a seam, unless it is a slit that has one place in the plane.
    const bool is_slit = first == second && std::ranges::count(face_.curves, curve) > 1;
    std::ranges::copy(first, std::back_inserter(is_slit ? result.inner : result.sides));
    if (first != second && std::ranges::count(face_.curves, curve) > 1) result.sides.append_range(second);
  }
  for (const int curve : face_.inner_curves) result.inner.append_range(trace(curve, 1));
  return result;
}

/// Gmsh staggers its rows, which on a strip would give angles near 180°. These run straight across from each node.
void StretchedFace::add_rows(Outline& outline) const {
  std::vector<Vector>& points = outline.points;
  for (int node = 0; node < count(outline.tags); ++node) {
    const double y = points[node].y();
    std::vector<double> crossings;
    for (const auto& [from, to] : outline.sides) {
      const Vector span = points[to] - points[from];
      if ((points[from].y() <= y) != (points[to].y() <= y))
        crossings.push_back(points[from].x() + (y - points[from].y()) / span.y() * span.x());
    }
    std::ranges::sort(crossings);
    for (int i = 1; i < count(crossings); i += 2) {
      const double size = size_at({(crossings[i - 1] + crossings[i]) / 2, y, 0});
      const int parts = static_cast<int>(std::lround((crossings[i] - crossings[i - 1]) / size));
      for (int part = 1; part < parts; ++part) {
        const Vector point(std::lerp(crossings[i - 1], crossings[i], 1.0 * part / parts), y, 0);
        const auto is_near = [&](const std::array<int, 2>& segment) {
          return distance_to_segment(point, points[segment[0]], points[segment[1]]) < kRowClearance * size;
        };
        if (std::ranges::any_of(outline.sides, is_near) || std::ranges::any_of(outline.inner, is_near)) continue;
        outline.inner.push_back({count(points), count(points)});
        points.push_back(point);
      }
    }
  }
}

void StretchedFace::mesh(const GmshSession& session, const std::map<int, CurveNodes>& curves, NodeAdder& adder,
                         EdgeMiddles& middles) const {
  Outline plane = outline(curves);
  const bool has_rows = sizes_.is_strip(face_);
  if (has_rows) add_rows(plane);
  const std::vector<std::array<int, 3>> triangles =
      triangulate(session, plane.points, loops_of(plane.sides, plane.points), plane.inner,
                  [&](const Vector& point) { return (has_rows ? kRowSlack : 1) * size_at(point); });
  std::vector<double> parameters;
  for (int i = count(plane.tags); i < count(plane.points); ++i) parameters.append_range(parameters_at(plane.points[i]));
  plane.tags.append_range(adder.add(2, face_.tag, parameters));
  std::vector<std::size_t> nodes;
  for (const std::array<int, 3>& triangle : triangles) {
    for (int i = 0; i < 3; ++i) {
      const int from = triangle[i];
      const int to = triangle[(i + 1) % 3];
      nodes.push_back(plane.tags[from]);
      const std::vector<double> first = parameters_at(plane.points[from]);
      const std::vector<double> last = parameters_at(plane.points[to]);
      std::vector<double> middle;
      gmsh::model::getValue(2, face_.tag, {(first[0] + last[0]) / 2, (first[1] + last[1]) / 2}, middle);
      middles[std::minmax(plane.tags[from], plane.tags[to])] = Vector(middle.data());
    }
  }
  gmsh::model::mesh::addElementsByType(face_.tag, kGmshTriangle, {}, nodes);
}

}  // namespace waveport::mesh
