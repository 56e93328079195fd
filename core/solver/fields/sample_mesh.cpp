#include "core/solver/fields/sample_mesh.h"

#include <algorithm>
#include <map>
#include <numbers>

#include "core/common/limits.h"
#include "core/geometry/simplex/prism.h"

namespace waveport::solver {
namespace {

/// A point this near a slice lies in it.
constexpr double kInPlane = 1e-9;

mesh::Vector centroid(const SampleMesh& surface, const std::array<int, 4>& cell) {
  return (surface.points[cell[0]] + surface.points[cell[1]] + surface.points[cell[2]]) / 3;
}

/// The middle of the triangle that is nearest to the middle of them all, and so is clear of a curved rim.
mesh::Vector inner_point(const SampleMesh& surface) {
  mesh::Vector mean = mesh::Vector::Zero();
  for (const auto& cell : surface.cells) mean += centroid(surface, cell) / count(surface.cells);
  const auto distance = [&](const auto& cell) { return (centroid(surface, cell) - mean).norm(); };
  return centroid(surface, std::ranges::min(surface.cells, {}, distance));
}

/// For a point in the triangle's plane.
bool triangle_holds(const SampleMesh& surface, const std::array<int, 4>& cell, const mesh::Vector& point) {
  const auto corner = [&](int i) -> const mesh::Vector& { return surface.points[cell[i % 3]]; };
  const mesh::Vector normal = (corner(1) - corner(0)).cross(corner(2) - corner(0)).normalized();
  return std::ranges::all_of(std::array{0, 1, 2}, [&](int i) {
    return (corner(i + 1) - corner(i)).normalized().cross(point - corner(i)).dot(normal) > -kInPlane;
  });
}

}  // namespace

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

SampleMesh touching_from_below(const SampleMesh& solid, const Slice& plane) {
  const auto is_above = [&](const mesh::Vector& point) { return plane.signedDistance(point) > kInPlane; };
  if (std::ranges::any_of(solid.points, is_above)) return {};
  SampleMesh faces{2, solid.points, solid.values};
  const auto is_in_plane = [&](int point) { return plane.absDistance(solid.points[point]) <= kInPlane; };
  for (std::array<int, 4> cell : solid.cells) {
    if (std::partition(cell.begin(), cell.end(), is_in_plane) - cell.begin() == 3) faces.cells.push_back(cell);
  }
  SampleMesh result;
  append(result, faces);
  return result;
}

void add_uncovered(SampleMesh& slice, const std::vector<SampleMesh>& contacts) {
  // A point of each contact, by its place along a direction that no likely plane is normal to.
  const mesh::Vector skew(1, std::numbers::sqrt2, std::numbers::sqrt3);
  std::multimap<double, std::pair<mesh::Vector, const SampleMesh*>> uncovered;
  for (const SampleMesh& contact : contacts) {
    const mesh::Vector point = inner_point(contact);
    uncovered.emplace(skew.dot(point), std::pair(point, &contact));
  }
  for (const std::array<int, 4>& cell : slice.cells) {
    const auto along = [&](int i) { return skew.dot(slice.points[cell[i]]); };
    const auto [low, high] = std::minmax({along(0), along(1), along(2)});
    for (auto entry = uncovered.lower_bound(low - kInPlane);
         entry != uncovered.end() && entry->first < high + kInPlane;)
      entry = triangle_holds(slice, cell, entry->second.first) ? uncovered.erase(entry) : std::next(entry);
  }
  for (const auto& [place, contact] : uncovered) append(slice, *contact.second);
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
