#include "core/geometry/solid/curve_nodes.h"

#include <gmsh.h>

#include <algorithm>

#include "core/common/numbers.h"
#include "core/geometry/mesh/gmsh_session.h"
#include "core/geometry/solid/rising_table.h"

namespace waveport::mesh {
namespace {

/// The sizes along a curve are summed in steps of this share of a cell.
constexpr double kSummingStep = 0.25;
/// A stretch of curve gets no further cell for this share of one.
constexpr double kSpareShare = 0.2;
/// A node of another curve is matched if it is within this share of a cell from this curve, and at least this share of
/// a cell from every node that the curve already has. Matching more nodes gives better angles, and more cells.
constexpr double kMatchedDistance = 0.3, kLeastSpacing = 0.3;

/// How many cells lie before each place on a curve.
RisingTable cells_along(const SampledCurve& curve, const SolidSizes& sizes) {
  RisingTable table(0);
  for (int step = 0; step < curve.steps(); ++step) {
    const double length = (curve.points[step + 1] - curve.points[step]).norm() + kTiny;
    for (double place = step; place < step + 1;) {
      const double next = std::min(step + 1.0, place + kSummingStep * sizes.along(curve, place) / length);
      table.extend(next, length / sizes.along(curve, (place + next) / 2));
      place = next;
    }
  }
  return table;
}

/// The places of a curve's nodes, its two ends too. `others` are the nodes that there are so far.
std::vector<double> places_on(const SampledCurve& curve, const SolidSizes& sizes, const std::vector<Vector>& others,
                              int fewest) {
  const RisingTable cells = cells_along(curve, sizes);
  const double total = cells.at(curve.steps());
  double largest = 0;
  for (int place = 0; place <= curve.steps(); ++place) largest = std::max(largest, sizes.along(curve, place));
  std::vector<std::pair<double, double>> near;  // Each a distance, and the cells before its foot.
  for (const Vector& other : others) {
    if (curve.box.squaredExteriorDistance(other) > square(kMatchedDistance * largest)) continue;
    const double place = curve.nearest_place(other);
    const double distance = (curve.point_at(place) - other).norm();
    if (distance < kMatchedDistance * sizes.along(curve, place)) near.emplace_back(distance, cells.at(place));
  }
  std::ranges::sort(near);
  std::vector<double> fixed{0, total};
  for (const auto& [distance, foot] : near) {
    const auto crowds = [at = foot](double other) { return std::abs(other - at) < kLeastSpacing; };
    if (std::ranges::none_of(fixed, crowds)) fixed.push_back(foot);
  }
  std::ranges::sort(fixed);
  std::vector<double> places{0};
  for (int i = 1; i < count(fixed); ++i) {
    const int parts =
        std::max(static_cast<int>(std::ceil(fixed[i] - fixed[i - 1] - kSpareShare)), count(fixed) == 2 ? fewest : 1);
    for (int part = 1; part <= parts; ++part)
      places.push_back(cells.inverse(std::lerp(fixed[i - 1], fixed[i], 1.0 * part / parts)));
  }
  return places;
}

}  // namespace

std::vector<std::size_t> NodeAdder::add(int dimension, int entity, const std::vector<double>& parameters) {
  if (dimension > 0 && parameters.empty()) return {};
  std::vector<double> coordinates;
  gmsh::model::getValue(dimension, entity, parameters, coordinates);
  std::vector<std::size_t> tags(coordinates.size() / 3);
  for (std::size_t& tag : tags) tag = ++last_;
  gmsh::model::mesh::addNodes(dimension, entity, tags, coordinates, parameters);
  return tags;
}

std::map<int, CurveNodes> divide_curves(const SampledModel& model, const SolidSizes& sizes, NodeAdder& adder) {
  std::map<int, std::size_t> at_vertex;
  std::map<std::pair<int, int>, int> between;  // How many curves join two vertices.
  std::vector<Vector> points;
  std::vector<const SampledCurve*> curves;
  for (const auto& [tag, curve] : model.curves) {
    if (curve.is_pole()) continue;
    curves.push_back(&curve);
    ++between[std::minmax(curve.vertices[0], curve.vertices[1])];
    for (int end = 0; end < 2; ++end) {
      if (at_vertex.contains(curve.vertices[end])) continue;
      at_vertex[curve.vertices[end]] = adder.add(0, curve.vertices[end], {})[0];
      points.push_back(curve.points[end * curve.steps()]);
    }
  }
  // Those with the smallest cells go first, since the others can follow their nodes.
  std::ranges::stable_sort(curves, {}, [&](const SampledCurve* own) { return sizes.along(*own, own->steps() / 2.0); });
  std::map<int, CurveNodes> result;
  for (const SampledCurve* curve : curves) {
    const auto [first, last] = curve->vertices;
    const int fewest = first == last ? 3 : between[std::minmax(first, last)] > 1 && !curve->is_straight ? 2 : 1;
    CurveNodes& nodes = result[curve->tag];
    for (const double place : places_on(*curve, sizes, points, fewest)) {
      nodes.parameters.push_back(curve->parameter_at(place));
      points.push_back(curve->point_at(place));
    }
    nodes.tags = adder.add(1, curve->tag, {nodes.parameters.begin() + 1, nodes.parameters.end() - 1});
    nodes.tags.insert(nodes.tags.begin(), at_vertex[first]);
    nodes.tags.push_back(at_vertex[last]);
    std::vector<std::size_t> lines;
    for (int i = 1; i < count(nodes.tags); ++i) lines.insert(lines.end(), {nodes.tags[i - 1], nodes.tags[i]});
    gmsh::model::mesh::addElementsByType(curve->tag, kGmshLine, {}, lines);
  }
  return result;
}

}  // namespace waveport::mesh
