#include "core/solver/fields/sample_mesh.h"

#include <algorithm>

#include "core/common/limits.h"
#include "core/geometry/simplex/prism.h"

namespace waveport::solver {

SampleMesh between_layers(const SampleMesh& base, SampleMesh layers) {
  const int size = count(base.points);
  layers.dimension = base.dimension + 1;
  layers.cells.clear();
  for (std::array<int, 4> cell : base.cells) {
    std::fill(cell.begin() + layers.dimension, cell.end(), size);
    std::ranges::sort(cell);
    for (int first = 0; first + size < count(layers.points); first += size) {
      for (int turn = 0; turn < layers.dimension; ++turn) {
        std::array<int, 4>& part = layers.cells.emplace_back();
        for (int i = 0; i <= layers.dimension; ++i) {
          const auto [foot, is_top] = simplex::prism_vertex(turn, i);
          part[i] = first + cell[foot] + (is_top ? size : 0);
        }
      }
    }
  }
  return layers;
}

SampleMesh sliced(const SampleMesh& solid, const Slice& plane) {
  constexpr double kInPlane = 1e-9;  // A point this near counts as below, so that a face in the plane is taken once.
  SampleMesh result;
  std::vector<double> heights;
  heights.reserve(solid.points.size());
  for (const mesh::Vector& point : solid.points) heights.push_back(plane.signedDistance(point));
  for (std::array<int, 4> cell : solid.cells) {
    const auto below =
        std::partition(cell.begin(), cell.end(), [&](int point) { return heights[point] <= kInPlane; }) - cell.begin();
    const int first = count(result.points);
    for (int low = 0; low < below; ++low) {
      for (auto high = below; high < 4; ++high) {
        const int from = cell[low];
        const int to = cell[high];
        const double share = std::max(heights[from] / (heights[from] - heights[to]), 0.0);
        result.points.emplace_back(solid.points[from] + share * (solid.points[to] - solid.points[from]));
        result.values.push_back(solid.values[from] + share * (solid.values[to] - solid.values[from]));
      }
    }
    for (int i = first; i + 2 < count(result.points); ++i) result.cells.push_back({i, i + 1, i + 2});
  }
  return result;
}

void append(SampleMesh& whole, const SampleMesh& part) {
  constexpr double kFlat = 1e-12;
  whole.dimension = part.dimension;
  std::vector<int> numbers(part.points.size(), mesh::kNone);
  for (std::array<int, 4> cell : part.cells) {
    const auto edge = [&](int i) -> mesh::Vector { return part.points[cell[i]] - part.points[cell[0]]; };
    const mesh::Vector normal = edge(1).cross(edge(2));
    const double volume = part.dimension == 2 ? std::copysign(normal.norm(), normal.z()) : normal.dot(edge(3));
    const double longest = std::max({edge(1).norm(), edge(2).norm(), edge(part.dimension).norm()});
    if (std::abs(volume) <= kFlat * std::pow(longest, part.dimension)) continue;
    if (volume < 0) std::swap(cell[0], cell[1]);
    for (int i = 0; i <= part.dimension; ++i) {
      if (numbers[cell[i]] == mesh::kNone) {
        numbers[cell[i]] = count(whole.points);
        whole.points.push_back(part.points[cell[i]]);
        whole.values.push_back(part.values[cell[i]]);
      }
      cell[i] = numbers[cell[i]];
    }
    whole.cells.push_back(cell);
  }
  limits::kFieldPoints.check(count(whole.points), "or more points in the field", "extend it less, or take a slice");
}

}  // namespace waveport::solver
