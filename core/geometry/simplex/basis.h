#pragma once

#include <Eigen/Core>
#include <bit>
#include <span>
#include <vector>

#include "core/geometry/simplex/jacobi.h"
#include "core/geometry/simplex/quadrature.h"

/// A hierarchical basis on a simplex of any dimension. Each function belongs to one entity (vertex, edge, face or
/// cell) and vanishes on every facet that does not contain it. For the entity with coordinates l₀ … l_k they are
///
///     l₀ Π_m l_m P_{i_m}^(α_m,1)(l_m − s_{m−1}; s_m),   s_m = l₀ + … + l_m,
///
/// with scaled Jacobi polynomials. Cells that list their vertices in rising global order therefore agree on shared
/// entities with no table of orientations, and an entity's functions of a lower order are a prefix of its list.
namespace waveport::simplex {

/// A set of a simplex's vertices, a bit for each.
using Entity = unsigned;

constexpr int entity_dimension(Entity entity) { return std::popcount(entity) - 1; }

/// Every entity of a simplex, by rising dimension.
[[nodiscard]] const std::vector<Entity>& entities(int dimension);

/// How many functions up to `order` belong to one entity of dimension `k`.
[[nodiscard]] int function_count(int k, int order);

/// The degree of each column of `tabulate`.
[[nodiscard]] std::vector<int> degrees_of(int dimension, int order);

/// The entity's functions at a point, by rising degree. Gradients are in the coordinates l₁, l₂, l₃.
void entity_functions(Entity entity, int order, const Barycentric& point, std::vector<Jet>& functions);

/// The whole basis at some points: a row for each point, and a column for each function, by entity.
struct Table {
  Eigen::MatrixXd values;
  std::vector<Eigen::MatrixXd> derivatives;  ///< One for each dimension.
};

[[nodiscard]] Table tabulate(int dimension, int order, std::span<const Barycentric> points);

/// A point given in an entity's own coordinates, in those of the simplex.
[[nodiscard]] Barycentric on_entity(Entity entity, const Barycentric& point);

}  // namespace waveport::simplex
