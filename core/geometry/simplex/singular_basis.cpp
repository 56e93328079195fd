#include "core/geometry/simplex/singular_basis.h"

#include <algorithm>

#include "core/common/numbers.h"

namespace waveport::simplex {
namespace {

/// Calls `visit` with the indices of A and B and their degrees, by rising sum of those.
void for_each_product(Entity entity, Entity singular, int order, const auto& visit) {
  const Entity near = entity & singular;
  const Entity far = entity & ~singular;
  if (near == 0 || far == 0) return;
  const auto first = [](Entity part, int degree) { return function_count(entity_dimension(part), degree - 1); };
  for (int degree = 2; degree <= order; ++degree) {
    for (int across = 1; across < degree; ++across) {
      const int along = degree - across;
      for (int a = first(near, along); a < first(near, along + 1); ++a) {
        for (int b = first(far, across); b < first(far, across + 1); ++b) visit(a, b, along, across);
      }
    }
  }
}

}  // namespace

int singular_count(Entity entity, Entity singular, int order) {
  int total = 0;
  for_each_product(entity, singular, order, [&](int /*a*/, int /*b*/, int /*along*/, int /*across*/) { ++total; });
  return total;
}

std::vector<int> singular_degrees(Entity singular, int order) {
  std::vector<int> degrees;
  for (const Entity entity : entities(3))
    for_each_product(entity, singular, order,
                     [&](int /*a*/, int /*b*/, int along, int across) { degrees.push_back(along + across); });
  return degrees;
}

SingularTable::SingularTable(Entity singular, int order, std::span<const Barycentric> points)
    : distances_(count(points)) {
  Barycentric counted;
  for (int vertex = 0; vertex < 4; ++vertex) counted[vertex] = (singular >> vertex & 1) == 0 ? 1 : 0;
  slope_ = counted.tail<3>().array() - counted[0];
  products_.values.resize(count(points), count(singular_degrees(singular, order)));
  products_.derivatives.assign(3, products_.values);
  std::vector<Jet> near;
  std::vector<Jet> far;
  for (int row = 0; row < count(points); ++row) {
    distances_[row] = counted.dot(points[row]);
    int column = 0;
    for (const Entity entity : entities(3)) {
      if ((entity & singular) == 0 || (entity & ~singular) == 0) continue;
      entity_functions(entity & singular, order - 1, points[row], near);
      entity_functions(entity & ~singular, order - 1, points[row], far);
      for_each_product(entity, singular, order, [&](int a, int b, int along, int across) {
        if (row == 0) columns_.push_back({entity & singular, along, across});
        const Jet product = times(near[a], far[b]);
        products_.values(row, column) = product[0];
        for (int axis = 0; axis < 3; ++axis) products_.derivatives[axis](row, column) = product[axis + 1];
        ++column;
      });
    }
  }
}

int SingularTable::Column::leading_vertex(const std::array<double, 4>& exponents) const {
  int least = std::countr_zero(vertices);
  for (int vertex = least; vertex < 4; ++vertex) {
    if ((vertices >> vertex & 1) != 0 && exponents[vertex] < exponents[least]) least = vertex;
  }
  return least;
}

std::vector<std::pair<int, double>> SingularTable::powers(const std::array<double, 4>& exponents) const {
  std::vector<std::pair<int, double>> result;
  result.reserve(columns_.size());
  for (const Column& column : columns_) result.emplace_back(column.along, exponents[column.leading_vertex(exponents)]);
  return result;
}

/// B is homogeneous, so B(l/s) is B(l) over s to its degree.
Table SingularTable::beside(const Table& polynomials, const std::array<double, 4>& exponents) const {
  const Eigen::Index first = polynomials.values.cols();
  Table table = polynomials;
  table.values.conservativeResize(Eigen::NoChange, first + count(columns_));
  for (Eigen::MatrixXd& part : table.derivatives) part.conservativeResize(Eigen::NoChange, first + count(columns_));
  const Eigen::ArrayXd inverses = (distances_ > 0).select(distances_.inverse(), 0);
  std::array<Eigen::ArrayXd, 4> roots;
  for (int column = 0; column < count(columns_); ++column) {
    const int least = columns_[column].leading_vertex(exponents);
    if (roots[least].size() == 0) roots[least] = distances_.max(0).pow(exponents[least]);
    Eigen::ArrayXd factors = roots[least];
    for (int i = 0; i < columns_[column].degree; ++i) factors *= inverses;
    table.values.col(first + column) = factors * products_.values.col(column).array();
    for (int axis = 0; axis < 3; ++axis) {
      table.derivatives[axis].col(first + column) = factors * products_.derivatives[axis].col(column).array() +
                                                    (exponents[least] - columns_[column].degree) * slope_[axis] *
                                                        inverses * table.values.col(first + column).array();
    }
  }
  return table;
}

/// The entity is the join of its singular part and the rest: l = (1 − s) a + s b.
Rule singular_rule(Entity entity, Entity singular, int degree, int power) {
  const Entity near = entity & singular;
  const Entity far = entity & ~singular;
  if (near == 0 || far == 0) {
    Rule plain = quadrature(entity_dimension(entity), degree);
    for (Barycentric& point : plain.points) point = on_entity(entity, point);
    return plain;
  }
  const Rule& radial = quadrature(1, power * degree + 1);
  const Rule& along = quadrature(entity_dimension(near), degree);
  const Rule& across = quadrature(entity_dimension(far), degree);
  Rule rule;
  for (int i = 0; i < count(radial.points); ++i) {
    const double root = radial.points[i][1];
    const double s = std::pow(root, power);
    const double weight = radial.weights[i] * power * s / root * std::pow(s, entity_dimension(far)) *
                          std::pow(1 - s, entity_dimension(near));
    for (int a = 0; a < count(along.points); ++a) {
      for (int b = 0; b < count(across.points); ++b) {
        rule.points.emplace_back((1 - s) * on_entity(near, along.points[a]) + s * on_entity(far, across.points[b]));
        rule.weights.push_back(weight * along.weights[a] * across.weights[b]);
      }
    }
  }
  return rule;
}

}  // namespace waveport::simplex
