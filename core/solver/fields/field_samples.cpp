#include "core/solver/fields/field_samples.h"

#include <Eigen/Geometry>
#include <map>

#include "core/common/errors.h"
#include "core/common/limits.h"
#include "core/geometry/mesh/locate.h"
#include "core/geometry/mesh/refine.h"

namespace waveport::solver {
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

/// A slice has fewer cells than the solid, so they are as fine as the plane's, up to this many along an edge.
constexpr int kMostSliceDivisions = 8;
/// The smallest layers at a corner of a meridian plane are too small to see, and would each be a ring of cells.
constexpr double kLeastRing = 1e-5;

class Sampler {
 public:
  Sampler(const Field& field, double band, const std::optional<Slice>& slice)
      : field_(field), mesh_(field.mesh()), unfolding_(field.unfolding()), band_(band), slice_(slice) {}

  FieldSamples result;
  std::vector<SampleMesh> contacts;  ///< Of the cells that touch the slice from below.

  void sample_cells() {
    for (int index = 0; index < count(mesh_.cells); ++index) {
      const mesh::Cell& cell = mesh_.cells[index];
      if (mesh_.is_hidden(cell) || (unfolding_.is_turned && longest_edge(mesh_, cell) < kLeastRing)) continue;
      const bool is_shown = may_meet_slice(cell);
      const Lattice parts = lattice(mesh_.dimension, divisions(cell, is_shown));
      SampleMesh base{mesh_.dimension, {}, {}, parts.cells};
      for (const Barycentric& point : parts.points) base.points.push_back(mesh_.place(cell, point).position);
      const Eigen::MatrixXcd values = field_.in_cell(index, parts.points);
      for (const Complex value : values.reshaped()) {
        if (!(std::abs(value) <= std::abs(peak))) peak = value;
      }
      if (is_shown) unfold(base, values);
    }
  }

  void sample_ends(std::optional<double> extension) {
    for (const mesh::Cell& cell : mesh_.cells) {
      for (int side = 0; side <= mesh_.dimension; ++side) {
        const int end = cell.marks[side] == mesh::kNone ? mesh::kNone : mesh_.boundaries[cell.marks[side]].end;
        if (end != mesh::kNone && extension != 0.0 && !mesh_.is_hidden(cell))
          extrude(cell, side, end, extension.value_or(field_.openings()[end].width));
      }
    }
  }

  Complex peak;  ///< The largest value within the cuts.

 private:
  [[nodiscard]] bool may_meet_slice(const mesh::Cell& cell) const {
    return !slice_ || unfolding_.is_turned ||
           std::ranges::any_of(unfolding_.images, [&](const Eigen::Isometry3d& image) {
             return slice_->absDistance(image * mesh_.place(cell, mesh_.center()).position) < longest_edge(mesh_, cell);
           });
  }

  [[nodiscard]] const Tuning::Samples& tuning(bool is_shown) const {
    return tuning_for((slice_ && is_shown) || (mesh_.dimension == 2 && !unfolding_.is_turned) ? 2 : 3).samples;
  }

  [[nodiscard]] double spacing(bool is_shown) const {
    return std::min(tuning(is_shown).spacing, tuning(is_shown).phase / std::sqrt(band_));
  }

  [[nodiscard]] int divisions(const mesh::Cell& cell, bool is_shown) const {
    const double size = longest_edge(mesh_, cell) / spacing(is_shown);
    constexpr double kVisibleBend = 0.3;  // A curved cell of this share of the spacing is divided all the same.
    const int least = size > kVisibleBend && !mesh_.patches[cell.patch].is_affine() ? 2 : 1;
    const int most = mesh_.dimension == 2 ? tuning_for(2).samples.most_divisions
                                          : std::min(tuning(is_shown).most_divisions, kMostSliceDivisions);
    return std::clamp(static_cast<int>(std::ceil(size)), least, most);
  }

  void add(const SampleMesh& part) {
    if (!slice_) return append(result, part);
    append(result, sliced(part, *slice_));
    if (SampleMesh contact = touching_from_below(part, *slice_); !contact.cells.empty())
      contacts.push_back(std::move(contact));
  }

  /// `values` has a column for each image.
  void unfold(const SampleMesh& base, const Eigen::MatrixXcd& values) {
    const int images = count(unfolding_.images);
    SampleMesh part{base.dimension, {}, {}, base.cells};
    for (int step = 0; step < images + (unfolding_.is_turned ? 1 : 0); ++step) {
      for (int i = 0; i < count(base.points); ++i) {
        part.points.push_back(unfolding_.images[step % images] * base.points[i]);
        part.values.push_back(values(i, step % images));
      }
      if (!unfolding_.is_turned) add(std::exchange(part, {base.dimension, {}, {}, base.cells}));
    }
    if (unfolding_.is_turned) add(between_layers(base, std::move(part)));
  }

  void extrude(const mesh::Cell& cell, int side, int end, double length) {
    const Lattice parts = lattice(mesh_.dimension - 1, divisions(cell, true));
    const double steps = std::ceil(length / spacing(true));
    limits::kFieldPoints.check(steps * count(parts.points) * count(unfolding_.images), "or more points in the field",
                               "extend it less");
    std::vector<double> heights;
    for (int level = 0; level <= steps; ++level) heights.push_back(length * level / steps);
    SampleMesh base{mesh_.dimension - 1, {}, {}, parts.cells};
    for (const Barycentric& point : parts.points)
      base.points.push_back(
          mesh_.place(cell, simplex::on_entity(mesh::facet_entity(mesh_.dimension, side), point)).position);
    const mesh::Opening& opening = field_.openings()[end];
    const mesh::Vector direction = unfolding_.images[0].linear().transpose() * opening.direction;
    const mesh::Vector center = unfolding_.images[0].inverse() * opening.at;
    SampleMesh layers;
    for (const double height : heights) {
      for (const mesh::Vector& foot : base.points)
        layers.points.emplace_back(foot + height * (opening.is_space ? (foot - center).normalized() : direction));
    }
    Eigen::MatrixXcd values(count(layers.points), count(unfolding_.images));
    for (int image = 0; image < values.cols(); ++image) {
      for (int i = 0; i < count(base.points); ++i) {
        values(Eigen::seqN(i, count(heights), count(base.points)), image) =
            field_.in_end(unfolding_.end_in(image, end), unfolding_.images[image] * base.points[i], heights);
      }
    }
    unfold(between_layers(base, std::move(layers)), values);
  }

  const Field& field_;
  const mesh::Mesh& mesh_;
  const mesh::Unfolding& unfolding_;
  double band_;
  const std::optional<Slice>& slice_;
};

/// Cells at which the two fields are compared. Each takes a search of the mesh.
constexpr int kMostComparisons = 1500;
/// Within so many cells of a point source its field is only sketched, and is not compared.
constexpr double kSourceCells = 1.5;
/// Places along an end at which they are compared.
constexpr int kEndComparisons = 8;

/// Along the ends an error in a wavenumber or in a flipped channel grows, so the fields are compared as far as they go.
double difference_in_ends(const Field& fine, const Field& coarse, std::optional<double> extension, Complex scale) {
  const mesh::Mesh& mesh = fine.mesh();
  double worst = 0;
  for (const mesh::Cell& cell : mesh.cells) {
    for (int side = 0; side <= mesh.dimension; ++side) {
      const int end = cell.marks[side] == mesh::kNone ? mesh::kNone : mesh.boundaries[cell.marks[side]].end;
      if (end == mesh::kNone || mesh.is_hidden(cell)) continue;
      const Barycentric middle =
          simplex::on_entity(mesh::facet_entity(mesh.dimension, side), Barycentric::Constant(1.0 / mesh.dimension));
      const mesh::Vector foot = mesh.place(cell, middle).position;
      std::vector<double> ours;
      std::vector<double> theirs;
      for (int step = 1; step <= kEndComparisons; ++step) {
        ours.push_back(extension.value_or(fine.openings()[end].width) * step / kEndComparisons);
        theirs.push_back(ours.back() + mesh.cuts[end] - coarse.mesh().cuts[end]);
      }
      for (int image = 0; image < count(fine.unfolding().images); ++image) {
        const int there = fine.unfolding().end_in(image, end);
        const mesh::Vector point = fine.unfolding().images[image] * foot;
        const Eigen::ArrayXd errors =
            (fine.in_end(there, point, ours) - scale * coarse.in_end(there, point, theirs)).cwiseAbs();
        for (int i = 0; i < errors.size(); ++i) worst = std::max(worst, theirs[i] >= 0 ? errors[i] : 0);
      }
    }
  }
  return worst;
}

/// With `fit_scale` the coarse field is first scaled to match.
double difference(const Field& fine, const Field& coarse, std::optional<double> extension, bool fit_scale) {
  const mesh::Locator locator(fine.mesh());
  const Barycentric center = coarse.mesh().center();
  const int cells = count(coarse.mesh().cells);
  Eigen::MatrixXcd ours = Eigen::MatrixXcd::Zero(cells, count(fine.unfolding().images));
  Eigen::MatrixXcd theirs = ours;
  for (int cell = 0; cell < cells; cell += 1 + cells / kMostComparisons) {
    const mesh::Cell& own = coarse.mesh().cells[cell];
    const mesh::Vector middle = coarse.mesh().place(own, center).position;
    const auto is_near = [&](const mesh::Vector& source) {
      return (source - middle).norm() < kSourceCells * longest_edge(coarse.mesh(), own);
    };
    if (coarse.mesh().is_hidden(own) || std::ranges::any_of(fine.singularities(), is_near)) continue;
    const auto location = locator.find(middle);
    if (location.inside < 0) continue;
    ours.row(cell) = fine.in_cell(location.cell, {&location.point, 1});
    theirs.row(cell) = coarse.in_cell(cell, {&center, 1});
  }
  const Complex scale = fit_scale ? theirs.reshaped().dot(ours.reshaped()) / theirs.squaredNorm() : 1;
  return std::max((ours - scale * theirs).cwiseAbs().maxCoeff(), difference_in_ends(fine, coarse, extension, scale));
}

}  // namespace

bool FieldSamples::meets(double tolerance) const { return error <= std::sqrt(tolerance) * largest; }

FieldSamples sample(const Field& fine, const Field& coarse, double band, std::optional<double> extension,
                    bool normalise, const std::optional<Slice>& slice) {
  Sampler sampler(fine, band, slice);
  sampler.sample_cells();
  sampler.sample_ends(extension);
  FieldSamples& result = sampler.result;
  add_uncovered(result, sampler.contacts);
  if (result.cells.empty()) throw InvalidInput("the slice misses the guide");
  const Complex scale = normalise ? 1.0 / sampler.peak : 1;
  result.largest = std::abs(scale * sampler.peak);
  for (Complex& value : result.values) result.largest = std::max(result.largest, std::abs(value *= scale));
  result.error = std::abs(scale) * difference(fine, coarse, extension, normalise);
  return std::move(result);
}

Slice default_slice(const std::vector<mesh::Opening>& openings) {
  if (openings.empty()) return {mesh::Vector::UnitZ(), mesh::Vector::Zero()};
  const auto straight = std::ranges::find(openings, false, &mesh::Opening::is_space);
  if (straight == openings.end()) return {openings[0].up, openings[0].at};
  const mesh::Opening& first = *straight;
  constexpr double kInLine = 1e-6;  // Ends that are this near one line choose no plane.
  mesh::Vector normal = kInLine * first.up;
  for (const mesh::Opening& other : openings) {
    const mesh::Vector aside = first.direction.cross(other.at + other.direction - first.at);
    if (aside.norm() > normal.norm()) normal = aside;
  }
  const domain::Point& middle = first.section->center;
  const double scale = first.width / first.section->size;
  return {normal.normalized(), first.at + scale * (middle[0] * first.across() + middle[1] * first.up)};
}

}  // namespace waveport::solver
