#include "core/fem/element.h"

#include <Eigen/LU>

#include "core/common/numbers.h"
#include "core/dense/blas.h"

namespace waveport::fem {

using mesh::kNone;

namespace {

/// The degrees of quadrature that a varying coefficient adds.
constexpr int kCoefficientDegree = 2;

std::shared_ptr<const Eigen::MatrixXd> shared(Eigen::MatrixXd matrix) {
  return std::make_shared<const Eigen::MatrixXd>(std::move(matrix));
}

}  // namespace

const simplex::Table& Integrator::table(int order, int side, int degree) {
  simplex::Table& table = tables_[{order, side, degree / 2}];
  if (table.derivatives.empty()) {
    std::vector<mesh::Barycentric> points =
        simplex::quadrature(mesh_.dimension - (side == kNone ? 0 : 1), degree).points;
    for (mesh::Barycentric& point : points) {
      if (side != kNone) point = simplex::on_entity(mesh::facet_entity(mesh_.dimension, side), point);
    }
    table = simplex::tabulate(mesh_.dimension, order, points);
  }
  return table;
}

Integrator::Weights Integrator::weights_at(const mesh::Cell& cell, const mesh::Barycentric& point) {
  const auto [position, jacobian] = mesh_.place(cell, point);
  const domain::Coefficients here = medium_.at(mesh_.materials[cell.material], mesh_.frame.outward(position));
  const double volume = std::abs(jacobian.determinant());
  const Eigen::Matrix3d inverse = jacobian.inverse();
  const double potential = here.potential * square(mesh_.frame.size);
  least_potential_ = std::min(least_potential_, potential / here.density);
  return {volume * inverse * Eigen::Matrix3d(here.stiffness.data()) * inverse.transpose(), volume * potential,
          volume * here.density};
}

const std::vector<std::shared_ptr<const Eigen::MatrixXd>>& Integrator::reference_matrices(int order) {
  auto& reference = reference_[order];
  if (reference.empty()) {
    const simplex::Table& basis = table(order, kNone, 2 * order);
    const std::vector<double>& rule = simplex::quadrature(mesh_.dimension, 2 * order).weights;
    const Eigen::Map<const Eigen::VectorXd> weights(rule.data(), count(rule));
    reference.push_back(shared(dense::inner_products(basis.values, weights.asDiagonal() * basis.values)));
    for (int a = 0; a < mesh_.dimension; ++a) {
      for (int b = 0; b <= a; ++b) {
        const Eigen::MatrixXd part =
            dense::inner_products(basis.derivatives[a], weights.asDiagonal() * basis.derivatives[b]);
        reference.push_back(shared(a == b ? part : Eigen::MatrixXd(part + part.transpose())));
      }
    }
  }
  return reference;
}

std::vector<Operator::Part> Integrator::uniform_parts(const mesh::Cell& cell) {
  const auto& reference = reference_matrices(cell.order);
  const Weights weights = weights_at(cell, mesh_.center());
  std::vector<Operator::Part> result{{Operator::kMass, weights.density, reference[0]}};
  if (weights.potential != 0) result.push_back({Operator::kStiffness, weights.potential, reference[0]});
  for (int a = 0, pair = 1; a < mesh_.dimension; ++a) {
    for (int b = 0; b <= a; ++b) result.push_back({Operator::kStiffness, weights.stiffness(a, b), reference[pair++]});
  }
  return result;
}

std::vector<Operator::Part> Integrator::sampled_parts(const mesh::Cell& cell, int degree) {
  const simplex::Rule& rule = simplex::quadrature(mesh_.dimension, degree);
  const simplex::Table& basis = table(cell.order, kNone, degree);
  Eigen::MatrixXd stiffness(count(rule.points), 9);
  Eigen::VectorXd potential(stiffness.rows());
  Eigen::VectorXd density(stiffness.rows());
  double level = 0;  // The density, while it is the same at every point.
  for (int i = 0; i < stiffness.rows(); ++i) {
    const Weights weights = weights_at(cell, rule.points[i]);
    stiffness.row(i) = rule.weights[i] * weights.stiffness.reshaped().transpose();
    potential[i] = rule.weights[i] * weights.potential;
    density[i] = rule.weights[i] * weights.density;
    if (i == 0) level = weights.density;
    if (level != weights.density) level = 0;
  }
  // A shared matrix stays in the cache while a Krylov space is built.
  const Operator::Part mass{Operator::kMass, level > 0 ? level : 1,
                            level > 0
                                ? reference_matrices(cell.order)[0]
                                : shared(dense::inner_products(basis.values, density.asDiagonal() * basis.values))};
  Eigen::MatrixXd energy = potential.isZero(0)
                               ? Eigen::MatrixXd::Zero(basis.values.cols(), basis.values.cols())
                               : dense::inner_products(basis.values, potential.asDiagonal() * basis.values);
  for (int a = 0; a < mesh_.dimension; ++a) {
    Eigen::MatrixXd flux = stiffness.col(a).asDiagonal() * basis.derivatives[0];
    for (int b = 1; b < mesh_.dimension; ++b) flux += stiffness.col(3 * b + a).asDiagonal() * basis.derivatives[b];
    energy += dense::inner_products(basis.derivatives[a], flux);
  }
  return {mass, {Operator::kStiffness, 1, shared(std::move(energy))}};
}

std::vector<Operator::Part> Integrator::parts(const mesh::Cell& cell) {
  const bool uniform = medium_.is_uniform(mesh_.materials[cell.material]);
  const int degree = 2 * cell.order + extra_degree_ + (uniform ? 0 : kCoefficientDegree);
  std::vector<Operator::Part> result =
      uniform && mesh_.patches[cell.patch].is_affine() ? uniform_parts(cell) : sampled_parts(cell, degree);
  for (int side = 0; side <= mesh_.dimension; ++side) {
    const double robin = cell.marks[side] == kNone ? 0 : mesh_.boundaries[cell.marks[side]].wall.robin;
    if (robin == 0) continue;
    const FacetRule rule = facet_rule(cell, side, degree);
    result.push_back({Operator::kStiffness, robin, shared(dense::inner_products(rule.values, rule.weighted))});
  }
  return result;
}

Integrator::FacetRule Integrator::facet_rule(const mesh::Cell& cell, int side, int degree) {
  const simplex::Rule& rule = simplex::quadrature(mesh_.dimension - 1, degree);
  const Eigen::MatrixXd& values = table(cell.order, side, degree).values;
  FacetRule result{values, values, {}};
  for (int i = 0; i < count(rule.points); ++i) {
    const auto [position, jacobian] =
        mesh_.place(cell, simplex::on_entity(mesh::facet_entity(mesh_.dimension, side), rule.points[i]));
    result.weighted.row(i) *= rule.weights[i] * mesh::area_normal(jacobian, mesh_.dimension, side).norm();
    result.points.push_back(position);
  }
  return result;
}

}  // namespace waveport::fem
