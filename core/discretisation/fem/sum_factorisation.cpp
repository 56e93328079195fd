#include "core/discretisation/fem/sum_factorisation.h"

#include <Eigen/LU>
#include <algorithm>
#include <bit>
#include <mutex>
#include <numeric>

#include "core/common/cloned.h"
#include "core/common/dense/blas.h"
#include "core/common/numbers.h"

namespace waveport::fem {
namespace {

constexpr simplex::Entity kTetrahedron = 15;
/// A placement has a position and the nine entries of a Jacobian.
constexpr int kPlacementSize = 12;

bool holds(simplex::Entity entity, int vertex) { return (entity >> vertex & 1) != 0; }

/// The Bernstein polynomials of one degree, and the equally spaced points that belong to them.
struct Lattice {
  std::vector<Eigen::Array4i> powers;
  std::vector<mesh::Barycentric> points;
  Eigen::MatrixXd interpolation;  ///< From values at the points to coefficients.
  Eigen::MatrixXd hierarchical;   ///< The coefficients of each hierarchical function.
};

double bernstein_at(const Eigen::Array4i& powers, const mesh::Barycentric& point) {
  double value = 1;
  for (int vertex = 0, degree = 0; vertex < 4; ++vertex) {
    for (int i = 1; i <= powers[vertex]; ++i) value *= point[vertex] * ++degree / i;
  }
  return value;
}

/// They are listed by their degree in the vertices that are not `near`.
const Lattice& lattice_of(int degree, simplex::Entity near) {
  static std::mutex mutex;
  static std::map<std::pair<int, simplex::Entity>, Lattice> lattices;
  const std::lock_guard lock(mutex);
  Lattice& lattice = lattices[{degree, near}];
  if (!lattice.powers.empty()) return lattice;
  for (int i = 0; i <= degree; ++i) {
    for (int j = 0; i + j <= degree; ++j) {
      for (int k = 0; i + j + k <= degree; ++k) lattice.powers.emplace_back(degree - i - j - k, i, j, k);
    }
  }
  std::ranges::stable_sort(lattice.powers, {}, [&](const Eigen::Array4i& powers) {
    int far = 0;
    for (int vertex = 0; vertex < 4; ++vertex) far += holds(near, vertex) ? 0 : powers[vertex];
    return far;
  });
  for (const Eigen::Array4i& powers : lattice.powers) lattice.points.emplace_back(powers.cast<double>() / degree);
  Eigen::MatrixXd values(count(lattice.points), count(lattice.points));
  for (int row = 0; row < values.rows(); ++row) {
    for (int column = 0; column < values.cols(); ++column)
      values(row, column) = bernstein_at(lattice.powers[column], lattice.points[row]);
  }
  lattice.interpolation = values.inverse();
  lattice.hierarchical = dense::product(lattice.interpolation, simplex::tabulate(3, degree, lattice.points).values);
  return lattice;
}

/// out += weights · in, entry by entry, for each of so many columns that are `stride` apart.
WAVEPORT_CLONED void add_weighted(int rows, int columns, int stride, const double* weights, const double* in,
                                  double* out) {
  for (int column = 0; column < columns; ++column, in += stride, out += stride) {
#pragma omp simd
    for (int row = 0; row < rows; ++row) out[row] += weights[row] * in[row];
  }
}

/// The product of column i of `left` and column j of `right`, for each j ≤ i in turn.
Eigen::MatrixXd pairs_of(const Eigen::MatrixXd& left, const Eigen::MatrixXd& right) {
  Eigen::MatrixXd pairs(left.rows(), left.cols() * (left.cols() + 1) / 2);
  for (int i = 0, pair = 0; i < left.cols(); ++i) {
    for (int j = 0; j <= i; ++j) pairs.col(pair++) = left.col(i).cwiseProduct(right.col(j));
  }
  return pairs;
}

}  // namespace

SumFactorisation::SumFactorisation(int order, simplex::Entity singular, int degree, int power)
    : order_(order),
      near_(singular == 0 || singular == kTetrahedron ? 1 : singular),
      rule_(simplex::singular_rule(kTetrahedron, near_, degree, power)) {
  const int angles = count(simplex::quadrature(simplex::entity_dimension(near_), degree).points) *
                     count(simplex::quadrature(simplex::entity_dimension(kTetrahedron & ~near_), degree).points);
  distances_.setZero(count(rule_.points) / angles);
  for (int vertex = 0; vertex < 4; ++vertex) {
    for (int i = 0; i < distances_.size() && !holds(near_, vertex); ++i)
      distances_[i] += rule_.points[i * angles][vertex];
  }
  const Eigen::Index middle = distances_.size() / 2;
  std::vector<mesh::Barycentric> halfway;
  for (int i = 0; i < angles; ++i) {
    mesh::Barycentric& angle = angles_.emplace_back(rule_.points[middle * angles + i]);
    for (int vertex = 0; vertex < 4; ++vertex)
      angle[vertex] /= holds(near_, vertex) ? 1 - distances_[middle] : distances_[middle];
    halfway.emplace_back(angle / 2);
  }
  if (singular == near_) singular_.emplace(singular, order, halfway);
}

const SumFactorisation::Factors& SumFactorisation::bernstein(int degree) {
  Factors& factors = bernstein_[degree];
  if (!factors.groups.empty()) return factors;
  const std::vector<Eigen::Array4i>& powers = lattice_of(degree, near_).powers;
  const int angles = count(angles_);
  factors.values.resize(angles, count(powers));
  factors.slopes.resize(4 * angles, count(powers));
  for (int column = 0; column < count(powers); ++column) {
    double near = 0;
    for (int vertex = 0; vertex < 4; ++vertex) near += holds(near_, vertex) ? powers[column][vertex] : 0;
    if (column == 0 || near != factors.groups.back().near) factors.groups.push_back({column, 0, near, degree - near});
    ++factors.groups.back().size;
    for (int i = 0; i < angles; ++i) {
      const double value = factors.values(i, column) = bernstein_at(powers[column], angles_[i]);
      for (int vertex = 0; vertex < 4; ++vertex)
        factors.slopes(vertex * angles + i, column) = value * powers[column][vertex] / angles_[i][vertex];
    }
  }
  return factors;
}

void SumFactorisation::set_exponents(const std::array<double, 4>& exponents) {
  if (exponents_ == exponents) return;
  exponents_ = exponents;
  factors_ = bernstein(order_);
  change_ = lattice_of(order_, near_).hierarchical;
  if (singular_) add_singular_functions(exponents);
}

/// A table has only the differences of the four derivatives. Euler's identity for the near coordinates gives the rest.
void SumFactorisation::add_singular_functions(const std::array<double, 4>& exponents) {
  const int angles = count(angles_);
  const Eigen::MatrixXd none(angles, 0);
  const simplex::Table table = singular_->beside({none, {none, none, none}}, exponents);
  const std::vector<std::pair<int, double>> powers = singular_->powers(exponents);
  std::vector<int> sorted(powers.size());
  std::iota(sorted.begin(), sorted.end(), 0);
  std::ranges::stable_sort(sorted, {}, [&](int function) { return powers[function]; });
  const int first = static_cast<int>(change_.cols());
  const int size = first + count(powers);
  factors_.values.conservativeResize(Eigen::NoChange, size);
  factors_.slopes.conservativeResize(Eigen::NoChange, size);
  change_.conservativeResizeLike(Eigen::MatrixXd::Zero(size, size));
  for (int place = 0; place < count(sorted); ++place) {
    const int function = sorted[place];
    const auto [near, far] = powers[function];
    if (place == 0 || powers[function] != powers[sorted[place - 1]])
      factors_.groups.push_back({first + place, 0, static_cast<double>(near), far});
    ++factors_.groups.back().size;
    change_(first + place, first + function) = 1;
    const double scale = std::exp2(near + far);
    for (int i = 0; i < angles; ++i) {
      const double value = factors_.values(i, first + place) = scale * table.values(i, function);
      mesh::Barycentric slopes = mesh::Barycentric::Zero();
      for (int axis = 0; axis < 3; ++axis) slopes[axis + 1] = scale / 2 * table.derivatives[axis](i, function);
      double common = near * value;
      for (int vertex = 0; vertex < 4; ++vertex)
        common -= holds(near_, vertex) ? angles_[i][vertex] * slopes[vertex] : 0;
      for (int vertex = 0; vertex < 4; ++vertex)
        factors_.slopes(vertex * angles + i, first + place) = slopes[vertex] + common;
    }
  }
}

Eigen::MatrixXd SumFactorisation::radial(const std::vector<Group>& groups, int less_near, int less_far) const {
  const Eigen::ArrayXd near = (1 - distances_).log();
  const Eigen::ArrayXd far = distances_.log();
  Eigen::MatrixXd result(distances_.size(), count(groups));
  for (int i = 0; i < count(groups); ++i) {
    // A function with no power to lose has no slope there either.
    const double outer = groups[i].far == 0 ? 0 : groups[i].far - less_far;
    result.col(i) = (std::max(groups[i].near - less_near, 0.0) * near + outer * far).exp();
  }
  return result;
}

std::vector<simplex::Patch::Placement> SumFactorisation::places(const mesh::Mesh& mesh, const mesh::Cell& cell,
                                                                bool with_positions) {
  const int degree = std::max(mesh.patches[cell.patch].order() - (with_positions ? 0 : 1), 1);
  const Lattice& lattice = lattice_of(degree, near_);
  Eigen::MatrixXd nodes(count(lattice.points), kPlacementSize);
  for (int i = 0; i < nodes.rows(); ++i) {
    const auto [position, jacobian] = mesh.place(cell, lattice.points[i]);
    nodes.row(i) << position.transpose(), jacobian.reshaped().transpose();
  }
  const Eigen::MatrixXd coefficients = dense::product(lattice.interpolation, nodes).transpose();
  const Factors& factors = bernstein(degree);
  Eigen::MatrixXd by_group(kPlacementSize * count(angles_), count(factors.groups));
  for (int i = 0; const Group& group : factors.groups) {
    by_group.col(i++) = dense::product(coefficients.middleCols(group.first, group.size),
                                       factors.values.middleCols(group.first, group.size).transpose())
                            .reshaped();
  }
  const Eigen::MatrixXd all = dense::product(by_group, radial(factors.groups, 0, 0).transpose());
  std::vector<simplex::Patch::Placement> result(rule_.points.size());
  for (const double* own = all.data(); simplex::Patch::Placement& place : result) {
    place = {mesh::Vector(own), Eigen::Matrix3d(own + 3)};
    own += kPlacementSize;
  }
  return result;
}

Eigen::MatrixXd SumFactorisation::contract(const Eigen::MatrixXd& functions,
                                           const std::vector<Eigen::MatrixXd>& sums) const {
  const int angles = count(angles_);
  const int stride = static_cast<int>(functions.rows());
  const int components = stride / angles;
  Eigen::MatrixXd result(functions.cols(), functions.cols());
  Eigen::MatrixXd fluxes(stride, functions.cols());
  for (int pair = 0; const Group& own : factors_.groups) {
    const int columns = own.first + own.size;
    fluxes.leftCols(columns).setZero();
    for (const Group* other = factors_.groups.data(); other <= &own; ++other, ++pair) {
      for (int i = 0; i < count(sums); ++i) {
        add_weighted(angles, other->size, stride, &sums[i](0, pair), &functions(i % components * angles, other->first),
                     &fluxes(i / components * angles, other->first));
      }
    }
    result.block(0, own.first, columns, own.size) =
        dense::inner_products(fluxes.leftCols(columns), functions.middleCols(own.first, own.size));
  }
  result.triangularView<Eigen::StrictlyLower>() = result.transpose();
  return dense::inner_products(change_, dense::product(result, change_));
}

Eigen::MatrixXd SumFactorisation::mass(const Eigen::VectorXd& weights) const {
  const Eigen::MatrixXd factors = radial(factors_.groups, 0, 0);
  const Eigen::Map<const Eigen::MatrixXd> grid(weights.data(), count(angles_), distances_.size());
  return contract(factors_.values, {dense::product(grid, pairs_of(factors, factors))});
}

Eigen::MatrixXd SumFactorisation::stiffness(const Eigen::MatrixXd& weights) const {
  // The derivative along axis i is that by coordinate i less that by coordinate 0.
  const Eigen::Matrix<double, 3, 4> differences{{-1, 1, 0, 0}, {-1, 0, 1, 0}, {-1, 0, 0, 1}};
  Eigen::MatrixXd spread(9, 4 * 4);
  for (int i = 0; i < spread.cols(); ++i)
    spread.col(i) = (differences.col(i / 4) * differences.col(i % 4).transpose()).reshaped();
  const Eigen::MatrixXd entries = dense::product(weights, spread);
  const std::array factors{radial(factors_.groups, 0, 1), radial(factors_.groups, 1, 0)};
  std::array<Eigen::MatrixXd, 4> pairs;
  for (int i = 0; i < 4; ++i) pairs[i] = pairs_of(factors[i / 2], factors[i % 2]);
  std::vector<Eigen::MatrixXd> sums;
  for (int i = 0; i < entries.cols(); ++i) {
    const Eigen::Map<const Eigen::MatrixXd> grid(&entries(0, i), count(angles_), distances_.size());
    sums.push_back(dense::product(grid, pairs[(holds(near_, i / 4) ? 2 : 0) + (holds(near_, i % 4) ? 1 : 0)]));
  }
  return contract(factors_.slopes, sums);
}

}  // namespace waveport::fem
