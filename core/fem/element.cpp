#include "core/fem/element.h"

#include <Eigen/LU>
#include <algorithm>

#include "core/common/numbers.h"
#include "core/dense/blas.h"

namespace waveport::fem {

using mesh::kNone;

namespace {

/// The degrees of quadrature that a varying coefficient adds.
constexpr int kCoefficientDegree = 2;
/// The rule for r^α is Gauss's in a root of r, which is taken until α times its index reaches this.
constexpr double kSmoothedExponent = 0.9;
/// A vertex this near the axis of a meridian plane is on it.
constexpr double kOnAxis = 1e-9;

std::shared_ptr<const Eigen::MatrixXd> shared(Eigen::MatrixXd matrix) {
  return std::make_shared<const Eigen::MatrixXd>(std::move(matrix));
}

simplex::Entity whole_of(int dimension) { return (2U << dimension) - 1; }

Eigen::MatrixXd gram(const Eigen::MatrixXd& values, const Eigen::VectorXd& weights) {
  return dense::inner_products(values, weights.asDiagonal() * values);
}

}  // namespace

Integrator::Integrator(const mesh::Mesh& mesh, const domain::Domain& domain, int extra_degree)
    : mesh_(mesh), medium_(domain), extra_degree_(extra_degree) {}

Integrator::Samples& Integrator::samples(int order, simplex::Entity entity, int degree, simplex::Entity singular,
                                         int power) {
  Samples& result = samples_[{order, static_cast<int>(entity), degree / 2, static_cast<int>(singular), power}];
  if (result.rule.points.empty()) {
    result.rule = simplex::singular_rule(entity, singular, degree, power);
    result.polynomials = simplex::tabulate(mesh_.dimension, order, result.rule.points);
    if (singular != 0 && mesh_.dimension == 3) result.singular.emplace(singular, order, result.rule.points);
  }
  return result;
}

/// In a meridian plane 1/r is as smooth as the angle about a vertex on the axis.
Integrator::Samples& Integrator::samples(const mesh::Cell& cell, simplex::Entity entity, int degree) {
  const Enrichment enrichment(mesh_, cell);
  simplex::Entity singular = enrichment.vertices;
  double power = 1;
  for (int i = 0; i <= mesh_.dimension; ++i) {
    if (enrichment.exponents[i] > 0)
      power = std::max({power, 2.0, std::ceil(kSmoothedExponent / enrichment.exponents[i])});
    if (mesh_.is_meridian && mesh_.vertices[cell.vertices[i]].y() < kOnAxis) singular |= 1U << i;
  }
  return samples(cell.order, entity, degree, singular, static_cast<int>(power));
}

domain::Coefficients Integrator::coefficients_at(const mesh::Cell& cell, const mesh::Vector& position) const {
  return medium_.at(mesh_.materials[cell.material], mesh_.frame.outward(position));
}

Integrator::Weights Integrator::weights_at(const domain::Coefficients& here, const simplex::Patch::Placement& place) {
  // The deepest layers at a point of the axis are within the rounding of it.
  const double radius =
      mesh_.is_meridian ? std::max(std::abs(place.position.y()), kRounding * place.jacobian.row(1).norm()) : 1;
  const double volume = radius * std::abs(place.jacobian.determinant());
  const Eigen::Matrix3d inverse = place.jacobian.inverse();
  const double potential = here.potential * square(mesh_.frame.size);
  least_potential_ = std::min(least_potential_, potential / here.density);
  return {volume * inverse * Eigen::Matrix3d(here.stiffness.data()) * inverse.transpose(), volume * potential,
          volume * here.density, volume * here.stiffness[0] / square(radius)};
}

const std::vector<std::shared_ptr<const Eigen::MatrixXd>>& Integrator::reference_matrices(int order) {
  auto& reference = reference_[order];
  if (reference.empty()) {
    const Samples& exact = samples(order, whole_of(mesh_.dimension), 2 * order);
    const simplex::Table& basis = exact.polynomials;
    const Eigen::Map<const Eigen::VectorXd> weights(exact.rule.weights.data(), count(exact.rule.weights));
    reference.push_back(shared(gram(basis.values, weights)));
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

CellForm Integrator::uniform_form(const mesh::Cell& cell) {
  const auto& reference = reference_matrices(cell.order);
  const simplex::Patch::Placement place = mesh_.place(cell, mesh_.center());
  const Weights weights = weights_at(coefficients_at(cell, place.position), place);
  std::vector<Operator::Part> result{{Operator::kMass, weights.density, reference[0]}};
  if (weights.potential != 0) result.push_back({Operator::kStiffness, weights.potential, reference[0]});
  for (int a = 0, pair = 1; a < mesh_.dimension; ++a) {
    for (int b = 0; b <= a; ++b) result.push_back({Operator::kStiffness, weights.stiffness(a, b), reference[pair++]});
  }
  return {std::move(result)};
}

CellForm Integrator::sampled_form(const mesh::Cell& cell, int degree) {
  const Samples& sampled = samples(cell, whole_of(mesh_.dimension), degree);
  const simplex::Rule& rule = sampled.rule;
  simplex::Table enriched;
  if (sampled.singular) enriched = sampled.singular->beside(sampled.polynomials, Enrichment(mesh_, cell).exponents);
  const simplex::Table& basis = sampled.singular ? enriched : sampled.polynomials;
  Eigen::MatrixXd stiffness(count(rule.points), 9);
  Eigen::MatrixXd scalars(stiffness.rows(), 3);
  double level = 0;  // The density, while it is the same at every point.
  const bool uniform = medium_.is_uniform(mesh_.materials[cell.material]);
  domain::Coefficients here;
  for (int i = 0; i < stiffness.rows(); ++i) {
    const simplex::Patch::Placement place = mesh_.place(cell, rule.points[i]);
    if (i == 0 || !uniform) here = coefficients_at(cell, place.position);
    const Weights weights = weights_at(here, place);
    stiffness.row(i) = rule.weights[i] * weights.stiffness.reshaped().transpose();
    scalars.row(i) = rule.weights[i] * Eigen::RowVector3d(weights.potential, weights.density, weights.turning);
    if (i == 0 && !sampled.singular) level = weights.density;
    if (level != weights.density) level = 0;
  }
  // A shared matrix stays in the cache while a Krylov space is built.
  const Operator::Part mass{Operator::kMass, level > 0 ? level : 1,
                            level > 0 ? reference_matrices(cell.order)[0] : shared(gram(basis.values, scalars.col(1)))};
  Eigen::MatrixXd energy = scalars.col(0).isZero(0) ? Eigen::MatrixXd::Zero(basis.values.cols(), basis.values.cols())
                                                    : gram(basis.values, scalars.col(0));
  for (int a = 0; a < mesh_.dimension; ++a) {
    Eigen::MatrixXd flux = stiffness.col(a).asDiagonal() * basis.derivatives[0];
    for (int b = 1; b < mesh_.dimension; ++b) flux += stiffness.col(3 * b + a).asDiagonal() * basis.derivatives[b];
    energy += dense::inner_products(basis.derivatives[a], flux);
  }
  return {{mass, {Operator::kStiffness, 1, shared(std::move(energy))}},
          mesh_.is_meridian ? shared(gram(basis.values, scalars.col(2))) : nullptr};
}

CellForm Integrator::form(const mesh::Cell& cell) {
  const bool uniform = medium_.is_uniform(mesh_.materials[cell.material]);
  const int degree = 2 * cell.order + extra_degree_ + (uniform ? 0 : kCoefficientDegree);
  const bool is_plain =
      uniform && mesh_.patches[cell.patch].is_affine() && !mesh_.is_meridian && Enrichment(mesh_, cell).vertices == 0;
  CellForm result = is_plain ? uniform_form(cell) : sampled_form(cell, degree);
  for (int side = 0; side <= mesh_.dimension; ++side) {
    const double robin = cell.marks[side] == kNone ? 0 : mesh_.boundaries[cell.marks[side]].wall.robin;
    if (robin == 0) continue;
    const FacetRule rule = facet_rule(cell, side, degree);
    result.parts.push_back({Operator::kStiffness, robin, shared(gram(rule.values, rule.weights))});
  }
  return result;
}

Integrator::FacetRule Integrator::facet_rule(const mesh::Cell& cell, int side, int degree) {
  const Samples& sampled = samples(cell, mesh::facet_entity(mesh_.dimension, side), degree);
  FacetRule result{sampled.singular
                       ? sampled.singular->beside(sampled.polynomials, Enrichment(mesh_, cell).exponents).values
                       : sampled.polynomials.values,
                   Eigen::VectorXd(count(sampled.rule.points)),
                   {}};
  for (int i = 0; i < count(sampled.rule.points); ++i) {
    const auto [position, jacobian] = mesh_.place(cell, sampled.rule.points[i]);
    result.weights[i] = sampled.rule.weights[i] * mesh::area_normal(jacobian, mesh_.dimension, side).norm() *
                        (mesh_.is_meridian ? position.y() : 1);
    result.points.push_back(position);
  }
  return result;
}

}  // namespace waveport::fem
