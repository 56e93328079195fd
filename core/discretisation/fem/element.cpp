#include "core/discretisation/fem/element.h"

#include <Eigen/LU>
#include <algorithm>

#include "core/common/dense/blas.h"
#include "core/common/numbers.h"
#include "core/geometry/mesh/refine.h"

namespace waveport::fem {

using mesh::kNone;

namespace {

/// The degrees of quadrature that a varying coefficient adds.
constexpr int kCoefficientDegree = 2;
/// The rule for r^α is Gauss's in a root of r, which is taken until α times its index reaches this.
constexpr double kSmoothedExponent = 0.9;
/// Weights that differ by less than this share differ by rounding.
constexpr double kSameWeight = 1e-14;
/// In a solid a determinant counts as at least this share of that at the middle of its cell.
constexpr double kLeastDeterminant = 1e-5;
/// A vertex this near the axis of a meridian plane is on it.
constexpr double kOnAxis = 1e-9;
/// The size of what boundary layers do at an edge. It covers the difference from the meridian plane, which resolves
/// them, for a chamber, a narrow neck and an orifice. More would only overstate the error.
constexpr double kEdgeDoubt = 1;
/// A cell of size h and order p resolves a layer that is thicker than h/p² over this.
constexpr double kResolvingPower = 3;

std::shared_ptr<const Eigen::MatrixXd> shared(Eigen::MatrixXd matrix) {
  return std::make_shared<const Eigen::MatrixXd>(std::move(matrix));
}

simplex::Entity whole_of(int dimension) { return (2U << dimension) - 1; }

Eigen::MatrixXd gram(const Eigen::MatrixXd& values, const Eigen::VectorXd& weights) {
  return dense::inner_products(values, weights.asDiagonal() * values);
}

/// Coefficients that are 0 but for the one that a law gives.
domain::Coefficients only(const domain::Law& law, double value) {
  domain::Coefficients result{
      {}, law.role == domain::Law::Role::kPotential ? value : 0, law.role == domain::Law::Role::kDensity ? value : 0};
  if (law.role != domain::Law::Role::kStiffness) return result;
  if (law.row < 0) result.stiffness[0] = result.stiffness[4] = result.stiffness[8] = value;
  if (law.row >= 0) result.stiffness[3 * law.row + law.column] = result.stiffness[3 * law.column + law.row] = value;
  return result;
}

}  // namespace

Integrator::Integrator(const mesh::Mesh& mesh, const domain::Domain& domain, const LawTerms& laws, int extra_degree)
    : laws_(laws), mesh_(mesh), medium_(domain), extra_degree_(extra_degree) {}

Integrator::Samples& Integrator::samples(int order, simplex::Entity entity, int degree, simplex::Entity singular,
                                         int power) {
  Samples& result = samples_[{order, entity, degree / 2, singular, power}];
  if (result.rule.points.empty()) {
    result.rule = simplex::singular_rule(entity, singular, degree, power);
    result.polynomials = simplex::tabulate(mesh_.dimension, order, result.rule.points);
    if (singular != 0 && mesh_.dimension == 3) result.singular.emplace(singular, order, result.rule.points);
  }
  return result;
}

/// In a meridian plane 1/r is as smooth as the angle about a vertex on the axis.
std::pair<simplex::Entity, int> Integrator::crowding(const mesh::Cell& cell) const {
  const Enrichment enrichment(mesh_, cell);
  simplex::Entity singular = enrichment.vertices;
  double power = 1;
  for (int i = 0; i <= mesh_.dimension; ++i) {
    if (enrichment.exponents[i] > 0)
      power = std::max({power, 2.0, std::ceil(kSmoothedExponent / enrichment.exponents[i])});
    if (mesh_.is_meridian && mesh_.vertices[cell.vertices[i]].y() < kOnAxis) singular |= 1U << i;
  }
  return {singular, static_cast<int>(power)};
}

Integrator::Samples& Integrator::samples(const mesh::Cell& cell, simplex::Entity entity, int degree) {
  const auto [singular, power] = crowding(cell);
  return samples(cell.order, entity, degree, singular, power);
}

Eigen::MatrixXd Integrator::Points::mass(const Eigen::VectorXd& weights) const {
  return sums != nullptr ? sums->mass(weights) : gram(functions->values, weights);
}

Eigen::MatrixXd Integrator::Points::stiffness(const Eigen::MatrixXd& weights) const {
  if (sums != nullptr) return sums->stiffness(weights);
  const std::vector<Eigen::MatrixXd>& slopes = functions->derivatives;
  const auto part = [&](int a) {
    Eigen::MatrixXd flux = weights.col(a).asDiagonal() * slopes[0];
    flux += weights.col(3 + a).asDiagonal() * slopes[1];
    return dense::inner_products(slopes[a], flux);
  };
  return part(0) + part(1);
}

Integrator::Points Integrator::points_of(const mesh::Cell& cell, int degree) {
  const bool uniform = medium_.is_uniform(mesh_.materials[cell.material]);
  const auto [singular, power] = crowding(cell);
  if (uniform && mesh_.patches[cell.patch].is_affine() && !mesh_.is_meridian && singular == 0)
    return {{mesh_.place(cell, mesh_.center())}};
  if (mesh_.dimension == 3) {
    SumFactorisation& sums =
        factorisations_.try_emplace({cell.order, degree, singular, power}, cell.order, singular, degree, power)
            .first->second;
    sums.set_exponents(Enrichment(mesh_, cell).exponents);
    return {sums.places(mesh_, cell, !uniform), &sums.rule(), nullptr, &sums};
  }
  const Samples& sampled = samples(cell, whole_of(2), degree);
  Points points{{}, &sampled.rule, &sampled.polynomials};
  for (const mesh::Barycentric& point : sampled.rule.points) points.places.push_back(mesh_.place(cell, point));
  return points;
}

Integrator::Weights Integrator::weights_at(const domain::Coefficients& here, const simplex::Patch::Placement& place) {
  // The deepest layers at a point of the axis are within the rounding of it.
  const double radius =
      mesh_.is_meridian ? std::max(std::abs(place.position.y()), kRounding * place.jacobian.row(1).norm()) : 1;
  const double volume = radius * std::abs(place.jacobian.determinant());
  const Eigen::Matrix3d inverse = place.jacobian.inverse();
  const double potential = here.potential * square(mesh_.frame.size);
  if (here.density > 0) least_potential_ = std::min(least_potential_, potential / here.density);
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

std::vector<Integrator::Share> Integrator::shares_of(const mesh::Cell& cell, const Points& points) const {
  const std::vector<int>& regions = mesh_.materials[cell.material];
  const auto places = std::span(points.places).first(medium_.is_uniform(regions) ? 1 : points.places.size());
  std::vector<Share> shares{{{}, Operator::kStiffness, Operator::kMass}};
  for (const auto& place : places)
    shares[0].coefficients.push_back(medium_.without_laws(regions, mesh_.frame.outward(place.position)));
  for (const LawTerms::Entry* entry : laws_.of_material(cell.material)) {
    const auto& [separation, first] = *entry;
    const int profiles = count(separation.factors());
    const bool has_twin = !separation.is_uniform() && separation.law.role == domain::Law::Role::kDensity;
    const std::size_t own = shares.size();
    for (int j = 0; j < profiles + (has_twin ? 1 : 0); ++j) shares.push_back({{}, first + j, first + j});
    for (const auto& place : places) {
      const Eigen::VectorXd values = separation.profiles(laws_.in_file(place.position));
      for (int j = 0; j < profiles; ++j) shares[own + j].coefficients.push_back(only(separation.law, values[j]));
      if (has_twin)
        shares.back().coefficients.push_back(
            only(separation.law, medium_.at(regions, mesh_.frame.outward(place.position)).density));
    }
  }
  return shares;
}

void Integrator::add_uniform(const mesh::Cell& cell, const Points& points, const Share& share, CellForm& form) {
  const auto& reference = reference_matrices(cell.order);
  const Weights weights = weights_at(share.coefficients[0], points.places[0]);
  const auto add = [&](int term, double scale, int matrix) {
    if (scale != 0) form.parts.push_back({term, scale, reference[matrix]});
  };
  add(share.mass_term, weights.density, 0);
  add(share.stiffness_term, weights.potential, 0);
  const std::size_t first = form.parts.size();
  for (int a = 0, pair = 1; a < mesh_.dimension; ++a) {
    for (int b = 0; b <= a; ++b) add(share.stiffness_term, weights.stiffness(a, b), pair++);
  }
  // Training a basis multiplies by the stiffness hundreds of times, so there one matrix of its own beats six shared.
  if (mesh_.dimension == 2 || laws_.terms().empty() || form.parts.size() < first + 2) return;
  Eigen::MatrixXd sum = Eigen::MatrixXd::Zero(reference[0]->rows(), reference[0]->cols());
  for (; form.parts.size() > first; form.parts.pop_back()) sum += form.parts.back().scale * *form.parts.back().matrix;
  form.parts.push_back({share.stiffness_term, 1, shared(std::move(sum))});
}

void Integrator::add_sampled(const mesh::Cell& cell, const Points& points, const Share& share, CellForm& form) {
  Eigen::MatrixXd stiffness(count(points.places), 9);
  Eigen::MatrixXd scalars(stiffness.rows(), 3);
  const double least =
      mesh_.dimension == 2 ? 0 : kLeastDeterminant * std::abs(mesh_.place(cell, mesh_.center()).jacobian.determinant());
  double level = 0;  // The density, while it is the same at every point.
  for (int i = 0; i < stiffness.rows(); ++i) {
    const Weights weights =
        weights_at(share.coefficients[std::min(i, count(share.coefficients) - 1)], points.places[i]);
    stiffness.row(i) = points.rule->weights[i] * weights.stiffness.reshaped().transpose();
    scalars.row(i) = points.rule->weights[i] * Eigen::RowVector3d(weights.potential, weights.density, weights.turning);
    // Where a cell lies flat against a smooth wall, the stiffness at a point may be so large that the rest is rounding.
    if (const double own = std::abs(points.places[i].jacobian.determinant()); own < least)
      stiffness.row(i) *= own / least;
    if (i == 0 && Enrichment(mesh_, cell).vertices == 0) level = weights.density;
    if (std::abs(level - weights.density) > kSameWeight * std::abs(level)) level = 0;
  }
  // A shared matrix stays in the cache while a Krylov space is built.
  if (level > 0) {
    form.parts.push_back({share.mass_term, level, reference_matrices(cell.order)[0]});
  } else if (!scalars.col(1).isZero(0)) {
    form.parts.push_back({share.mass_term, 1, shared(points.mass(scalars.col(1)))});
  }
  const bool has_stiffness = !stiffness.isZero(0);
  const bool has_potential = !scalars.col(0).isZero(0);
  if (!has_stiffness && !has_potential) return;
  Eigen::MatrixXd energy = has_stiffness ? points.stiffness(stiffness) : points.mass(scalars.col(0));
  if (has_stiffness && has_potential) energy += points.mass(scalars.col(0));
  form.parts.push_back({share.stiffness_term, 1, shared(std::move(energy))});
  if (mesh_.is_meridian && has_stiffness)
    form.turning.push_back({share.stiffness_term, 1, shared(points.mass(scalars.col(2)))});
}

CellForm Integrator::form(const mesh::Cell& cell) {
  const bool uniform = medium_.is_uniform(mesh_.materials[cell.material]);
  const int degree = 2 * cell.order + extra_degree_ + (uniform ? 0 : kCoefficientDegree);
  const Points points = points_of(cell, degree);
  CellForm result;
  for (const Share& share : shares_of(cell, points))
    points.rule == nullptr ? add_uniform(cell, points, share, result) : add_sampled(cell, points, share, result);
  for (int side = 0; side <= mesh_.dimension; ++side) {
    const domain::Wall wall = cell.marks[side] == kNone ? domain::Wall{} : mesh_.boundaries[cell.marks[side]].wall;
    if (wall.lining != kNone && !wall.is_sheet) add_lining(cell, side, degree, result);
    if (wall.robin == 0) continue;
    const FacetRule rule = facet_rule(cell, side, degree);
    result.parts.push_back({Operator::kStiffness, wall.robin, shared(gram(rule.values, rule.weights))});
  }
  return result;
}

Eigen::MatrixXd Integrator::law_weights(const LawTerms::Entry& entry, const FacetRule& rule) const {
  const double unit =
      entry.separation.law.role == domain::Law::Role::kAdmittance ? mesh_.frame.size : 1 / mesh_.frame.size;
  Eigen::MatrixXd weights(rule.weights.size(), count(entry.separation.factors()));
  for (int i = 0; i < weights.rows(); ++i)
    weights.row(i) = unit * rule.weights[i] * entry.separation.profiles(laws_.in_file(rule.points[i]));
  return weights;
}

/// Derivatives are taken along the facet's own edges. A constant then has none to the last bit, which matters because
/// the entries grow without bound in the layers at a corner.
Eigen::MatrixXd Integrator::tangential_gram(const mesh::Cell& cell, int side, int degree,
                                            const Eigen::VectorXd& weights) {
  const simplex::Entity facet = mesh::facet_entity(mesh_.dimension, side);
  const Samples& sampled = samples(cell, facet, degree);
  const std::vector<mesh::Barycentric>& points = sampled.rule.points;
  const simplex::Table basis = sampled.functions(Enrichment(mesh_, cell));
  const int edges = mesh_.dimension - 1;
  Eigen::Matrix<double, 3, 2> steps = Eigen::Matrix<double, 3, 2>::Zero();
  std::vector<Eigen::MatrixXd> slopes(edges, Eigen::MatrixXd::Zero(basis.values.rows(), basis.values.cols()));
  for (int s = 0; s < edges; ++s) {
    steps.col(s) = simplex::on_entity(facet, mesh::Barycentric::Unit(s + 1) - mesh::Barycentric::Unit(0)).tail<3>();
    for (int axis = 0; axis < mesh_.dimension; ++axis) slopes[s] += steps(axis, s) * basis.derivatives[axis];
  }
  Eigen::MatrixXd metrics(count(points), 4);
  for (int i = 0; i < count(points); ++i) {
    const Eigen::Matrix<double, 3, 2> tangents = mesh_.place(cell, points[i]).jacobian * steps;
    Eigen::Matrix2d metric = tangents.transpose() * tangents;
    if (edges == 1) metric(1, 1) = 1;
    metrics.row(i) = weights[i] * metric.inverse().eval().reshaped().transpose();
  }
  Eigen::MatrixXd sum = Eigen::MatrixXd::Zero(basis.values.cols(), basis.values.cols());
  for (int pair = 0; pair < edges * edges; ++pair)
    sum += dense::inner_products(slopes[pair / 2], metrics.col(pair).asDiagonal() * slopes[pair % 2]);
  return sum;
}

double Integrator::edge_doubt(const mesh::Cell& cell, int side) const {
  const Enrichment enrichment(mesh_, cell);
  double exponent = 1;
  for (int i = 0; i <= mesh_.dimension; ++i) {
    if (i != side && enrichment.exponents[i] > 0) exponent = std::min(exponent, enrichment.exponents[i]);
  }
  if (mesh_.doubted_layers.empty() || exponent == 1) return 1;
  const double thinness =
      mesh_.doubted_layers[mesh_.boundaries[cell.marks[side]].wall.lining] / enrichment.depth(mesh_, cell, side);
  const double unresolved = 1 / (1 + std::pow(kResolvingPower * square(cell.order) * thinness, 3));
  return 1 + kEdgeDoubt * unresolved * std::min(std::pow(thinness, 2 * exponent - 1), 1.0);
}

void Integrator::add_lining(const mesh::Cell& cell, int side, int degree, CellForm& form) {
  const FacetRule rule = facet_rule(cell, side, degree);
  for (const LawTerms::Entry* entry : laws_.of_lining(mesh_.boundaries[cell.marks[side]].wall.lining)) {
    const Eigen::MatrixXd weights = law_weights(*entry, rule);
    const bool is_local = entry->separation.law.role == domain::Law::Role::kAdmittance;
    for (int j = 0; j < weights.cols(); ++j) {
      form.parts.push_back(
          {entry->first + j, is_local ? 1 : edge_doubt(cell, side),
           shared(is_local ? gram(rule.values, weights.col(j)) : tangential_gram(cell, side, degree, weights.col(j)))});
      if (is_local || !mesh_.is_meridian) continue;
      Eigen::VectorXd turning = weights.col(j);
      for (int i = 0; i < turning.size(); ++i) turning[i] /= square(std::max(rule.points[i].y(), kRounding));
      form.turning.push_back({entry->first + j, 1, shared(gram(rule.values, turning))});
    }
  }
}

SheetForm Integrator::sheet_form(int cell, int side, int other) {
  const mesh::Cell& near = mesh_.cells[cell];
  const mesh::Cell& far = mesh_.cells[other];
  const int degree = 2 * std::max(near.order, far.order) + extra_degree_;
  const FacetRule rule = facet_rule(near, side, degree);
  std::vector<mesh::Barycentric> points;
  for (const mesh::Barycentric& point : samples(near, mesh::facet_entity(mesh_.dimension, side), degree).rule.points) {
    mesh::Barycentric& same = points.emplace_back(mesh::Barycentric::Zero());
    for (int i = 0; i <= mesh_.dimension; ++i) {
      if (i != side) same[std::ranges::find(far.vertices, near.vertices[i]) - far.vertices.begin()] = point[i];
    }
  }
  const std::array<Eigen::MatrixXd, 2> values{rule.values, -functions_at(mesh_, far, points).values};
  SheetForm result{{cell, other}};
  for (int half = 0; half < 2; ++half) {
    for (int j = 0; j < values[half].cols(); ++j) {
      if (!values[half].col(j).isZero(0)) result.functions[half].push_back(j);
    }
  }
  Eigen::MatrixXd jumps(count(points), count(result.functions[0]) + count(result.functions[1]));
  jumps << values[0](Eigen::indexing::all, result.functions[0]), values[1](Eigen::indexing::all, result.functions[1]);
  for (const LawTerms::Entry* entry : laws_.of_lining(mesh_.boundaries[near.marks[side]].wall.lining)) {
    const Eigen::MatrixXd weights = law_weights(*entry, rule);
    for (int j = 0; j < weights.cols(); ++j)
      result.parts.push_back({entry->first + j, 1, shared(gram(jumps, weights.col(j)))});
  }
  return result;
}

Integrator::FacetRule Integrator::facet_rule(const mesh::Cell& cell, int side, int degree) {
  const Samples& sampled = samples(cell, mesh::facet_entity(mesh_.dimension, side), degree);
  FacetRule result{sampled.functions(Enrichment(mesh_, cell)).values, Eigen::VectorXd(count(sampled.rule.points)), {}};
  for (int i = 0; i < count(sampled.rule.points); ++i) {
    const auto [position, jacobian] = mesh_.place(cell, sampled.rule.points[i]);
    result.weights[i] = sampled.rule.weights[i] * mesh::area_normal(jacobian, mesh_.dimension, side).norm() *
                        (mesh_.is_meridian ? position.y() : 1);
    result.points.push_back(position);
  }
  return result;
}

}  // namespace waveport::fem
