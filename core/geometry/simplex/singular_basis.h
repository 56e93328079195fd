#pragma once

#include "core/geometry/simplex/basis.h"

namespace waveport::simplex {

// Along a re-entrant edge of a solid the solution is r^α times a smooth function of the angle and of the place on the
// edge. Let s be the sum of the coordinates of a cell's vertices that are not on such an edge. It is continuous, and
// about r. An entity with the singular vertices V and the others W then has the further functions
//
//     A(l_V) · s^α B(l_W / s),
//
// where A and B are the polynomials of the entities V and W. A few of these do what layers of thin cells would.

/// How many an entity has up to `order`, which bounds the degrees of A and B together. `singular` are the cell's
/// singular vertices. Those of a lower order are a prefix of the list.
[[nodiscard]] int singular_count(Entity entity, Entity singular, int order);

/// The degree of each, by entity.
[[nodiscard]] std::vector<int> singular_degrees(Entity singular, int order);

/// Those functions of a tetrahedron at some points, for any exponents.
class SingularTable {
 public:
  SingularTable(Entity singular, int order, std::span<const Barycentric> points);

  /// The polynomials at the same points, and then these. A function has the least exponent of its vertices.
  [[nodiscard]] Table beside(const Table& polynomials, const std::array<double, 4>& exponents) const;
  /// For each function, the degree of its A and its α.
  [[nodiscard]] std::vector<std::pair<int, double>> powers(const std::array<double, 4>& exponents) const;

 private:
  struct Column {
    Entity vertices;    ///< V.
    int along, degree;  ///< The degrees of A and of B.

    [[nodiscard]] int leading_vertex(const std::array<double, 4>& exponents) const;
  };

  std::vector<Column> columns_;
  Table products_;            ///< A(l_V) B(l_W).
  Eigen::ArrayXd distances_;  ///< s.
  Eigen::Vector3d slope_;     ///< Its gradient.
};

/// A rule on an entity of a simplex, in the simplex's coordinates, for polynomials of `degree` times powers of s. It is
/// Gauss's in s^(1/power), so that those powers are smooth enough.
[[nodiscard]] Rule singular_rule(Entity entity, Entity singular, int degree, int power);

}  // namespace waveport::simplex
