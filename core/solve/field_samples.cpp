#include "core/solve/field_samples.h"

#include <Eigen/Geometry>
#include <map>

#include "core/common/limits.h"
#include "core/mesh/locate.h"
#include "core/mesh/refine.h"

namespace waveport::solve {
namespace {

using mesh::Barycentric;

/// A simplex cut into nᵈ equal ones, by Freudenthal's rule.
struct Lattice {
  std::vector<Barycentric> points;
  std::vector<std::array<int, 4>> cells;  ///< Each lists its points in the order of one path along the axes.
};

Lattice lattice(int dimension, int n) {
  using Node = std::array<int, 3>;  // n ≥ x₀ ≥ x₁ ≥ x₂ ≥ 0.
  Lattice result;
  std::map<Node, int> numbers;
  for (int index = 0; index < std::pow(n + 1, dimension); ++index) {
    const Node x{index % (n + 1), index / (n + 1) % (n + 1), index / (n + 1) / (n + 1)};
    if (x[0] < x[1] || x[1] < x[2]) continue;
    numbers[x] = count(result.points);
    result.points.emplace_back(Barycentric(n - x[0], x[0] - x[1], x[1] - x[2], x[2]) / n);
  }
  for (const auto& [corner, number] : numbers) {
    std::array axes{0, 1, 2};
    do {
      std::array<int, 4> cell{number};
      Node x = corner;
      int steps = 0;
      for (; steps < dimension && (++x[axes[steps]], numbers.contains(x)); ++steps) cell[steps + 1] = numbers[x];
      if (steps == dimension) result.cells.push_back(cell);
    } while (std::next_permutation(axes.begin(), axes.begin() + dimension));
  }
  return result;
}

class Sampler {
 public:
  Sampler(const Field& field, double band) : field_(field), mesh_(field.mesh()) {
    spacing_ = std::min(tuning_.spacing, tuning_.phase / std::sqrt(band));
  }

  FieldSamples result;

  void sample_cells() {
    for (int index = 0; index < count(mesh_.cells); ++index) {
      const Lattice parts = lattice(mesh_.dimension, divisions(mesh_.cells[index]));
      const int first = count(result.points);
      for (const Barycentric& point : parts.points)
        result.points.push_back(mesh_.place(mesh_.cells[index], point).position);
      for (const Complex value : field_.in_cell(index, parts.points)) result.values.push_back(value);
      for (std::array<int, 4> cell : parts.cells) {
        for (int& point : cell) point += first;
        add_cell(cell);
      }
    }
  }

  void sample_ends(std::optional<double> extension) {
    for (const mesh::Cell& cell : mesh_.cells) {
      for (int side = 0; side <= mesh_.dimension; ++side) {
        const int end = cell.marks[side] == mesh::kNone ? mesh::kNone : mesh_.boundaries[cell.marks[side]].end;
        if (end != mesh::kNone && extension != 0.0)
          extrude(cell, side, end, extension.value_or(field_.openings()[end].width));
      }
    }
  }

 private:
  [[nodiscard]] int divisions(const mesh::Cell& cell) const {
    const double size = longest_edge(mesh_, cell) / spacing_;
    const int least = size > 0.3 && !mesh_.patches[cell.patch].is_affine() ? 2 : 1;
    return std::clamp(static_cast<int>(std::ceil(size)), least, tuning_.most_divisions);
  }

  /// With a positive volume, as VTK wants.
  void add_cell(std::array<int, 4> cell) {
    const auto edge = [&](int i) -> mesh::Vector { return result.points[cell[i]] - result.points[cell[0]]; };
    if (edge(1).cross(edge(2)).dot(mesh_.dimension == 2 ? mesh::Vector::UnitZ() : edge(3)) < 0)
      std::swap(cell[0], cell[1]);
    result.cells.insert(result.cells.end(), cell.begin(), cell.begin() + mesh_.dimension + 1);
  }

  void extrude(const mesh::Cell& cell, int side, int end, double length) {
    const Lattice parts = lattice(mesh_.dimension - 1, divisions(cell));
    const double layers = std::ceil(length / spacing_);
    limits::kFieldPoints.check(count(result.points) + layers * count(parts.points), "or more points in the field",
                               "extend it less");
    std::vector<double> heights;
    for (int level = 0; level <= layers; ++level) heights.push_back(length * level / layers);
    const int first = count(result.points);
    for (const Barycentric& point : parts.points) {
      const mesh::Vector foot =
          mesh_.place(cell, simplex::on_entity(mesh::facet_entity(mesh_.dimension, side), point)).position;
      for (const double height : heights) result.points.emplace_back(foot + height * field_.openings()[end].direction);
      for (const Complex value : field_.in_end(end, foot, heights)) result.values.push_back(value);
    }
    for (const std::array<int, 4>& base : parts.cells) {
      for (int step = 0; step < layers * mesh_.dimension; ++step) {
        const int level = step / mesh_.dimension;
        const int turn = step % mesh_.dimension;
        std::array<int, 4> simplex{};
        for (int i = 0; i <= mesh_.dimension; ++i) {
          simplex[i] =
              first + (i <= turn ? base[i] * count(heights) + level : base[i - 1] * count(heights) + level + 1);
        }
        add_cell(simplex);
      }
    }
  }

  const Field& field_;
  const mesh::Mesh& mesh_;
  const Tuning::Samples& tuning_ = tuning_for(mesh_.dimension).samples;
  double spacing_;
};

/// Cells at which the two fields are compared. Each takes a search of the mesh.
constexpr int kMostComparisons = 1500;
/// Places along an end at which they are compared.
constexpr int kEndComparisons = 8;

/// Along the ends an error in a wavenumber or in a flipped channel grows, so the fields are compared as far as they go.
double difference_in_ends(const Field& fine, const Field& coarse, std::optional<double> extension, Complex scale) {
  const mesh::Mesh& mesh = fine.mesh();
  double worst = 0;
  for (const mesh::Cell& cell : mesh.cells) {
    for (int side = 0; side <= mesh.dimension; ++side) {
      const int end = cell.marks[side] == mesh::kNone ? mesh::kNone : mesh.boundaries[cell.marks[side]].end;
      if (end == mesh::kNone) continue;
      const Barycentric middle =
          simplex::on_entity(mesh::facet_entity(mesh.dimension, side), Barycentric::Constant(1.0 / mesh.dimension));
      const mesh::Vector foot = mesh.place(cell, middle).position;
      std::vector<double> ours;
      std::vector<double> theirs;
      for (int step = 1; step <= kEndComparisons; ++step) {
        ours.push_back(extension.value_or(fine.openings()[end].width) * step / kEndComparisons);
        theirs.push_back(ours.back() + mesh.cuts[end] - coarse.mesh().cuts[end]);
      }
      const Eigen::ArrayXd errors =
          (fine.in_end(end, foot, ours) - scale * coarse.in_end(end, foot, theirs)).cwiseAbs();
      for (int i = 0; i < errors.size(); ++i) worst = std::max(worst, theirs[i] >= 0 ? errors[i] : 0);
    }
  }
  return worst;
}

/// With `fit_scale` the coarse field is first scaled to match.
double difference(const Field& fine, const Field& coarse, std::optional<double> extension, bool fit_scale) {
  const mesh::Locator locator(fine.mesh());
  const Barycentric center = coarse.mesh().center();
  const int cells = count(coarse.mesh().cells);
  Eigen::VectorXcd ours = Eigen::VectorXcd::Zero(cells);
  Eigen::VectorXcd theirs = ours;
  for (int cell = 0; cell < cells; cell += 1 + cells / kMostComparisons) {
    const auto location = locator.find(coarse.mesh().place(coarse.mesh().cells[cell], center).position);
    if (location.inside < 0) continue;
    ours[cell] = fine.in_cell(location.cell, {&location.point, 1})[0];
    theirs[cell] = coarse.in_cell(cell, {&center, 1})[0];
  }
  const Complex scale = fit_scale ? theirs.dot(ours) / theirs.squaredNorm() : 1;
  return std::max((ours - scale * theirs).cwiseAbs().maxCoeff(), difference_in_ends(fine, coarse, extension, scale));
}

}  // namespace

bool FieldSamples::meets(double tolerance) const {
  const Complex largest = *std::ranges::max_element(values, {}, [](Complex u) { return std::norm(u); });
  return error <= std::sqrt(tolerance) * std::abs(largest);
}

FieldSamples sample(const Field& fine, const Field& coarse, double band, std::optional<double> extension,
                    bool normalise) {
  Sampler sampler(fine, band);
  sampler.sample_cells();
  FieldSamples& result = sampler.result;
  const Complex scale =
      normalise ? 1.0 / *std::ranges::max_element(result.values, {}, [](Complex u) { return std::norm(u); }) : 1;
  sampler.sample_ends(extension);
  for (Complex& value : result.values) value *= scale;
  result.error = std::abs(scale) * difference(fine, coarse, extension, normalise);
  return std::move(result);
}

}  // namespace waveport::solve
