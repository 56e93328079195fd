#include "core/geometry/simplex/basis.h"

#include <algorithm>
#include <array>

#include "core/common/numbers.h"

namespace waveport::simplex {
namespace {

constexpr int kMostOrder = 24;

/// Multiplies in one coordinate after another, and files each finished product under its degree.
struct ProductBuilder {
  std::array<Jet, 4> coordinates;
  int last = -1;
  int order = 0;
  std::array<int, kMostOrder + 1> next_slot{};
  std::span<Jet> functions;

  void extend(int level, const Jet& product, const Jet& sum, int degree) {
    if (level > last) {
      functions[next_slot[degree]++] = product;
      return;
    }
    const Jet& coordinate = coordinates[level];
    std::array<Jet, kMostOrder> jacobi;
    const int choices = order - degree - (last - level);
    scaled_jacobi(2 * degree - 1, 1, coordinate - sum, coordinate + sum, std::span(jacobi).first(choices));
    const Jet factor = times(product, coordinate);
    for (int i = 0; i < choices; ++i) extend(level + 1, times(factor, jacobi[i]), sum + coordinate, degree + i + 1);
  }
};

}  // namespace

const std::vector<Entity>& entities(int dimension) {
  static const auto lists = [] {
    std::array<std::vector<Entity>, 4> all;
    for (int d = 0; d < 4; ++d) {
      for (Entity entity = 1; entity < 2U << d; ++entity) all[d].push_back(entity);
      std::ranges::stable_sort(all[d], {}, entity_dimension);
    }
    return all;
  }();
  return lists[dimension];
}

int function_count(int k, int order) {
  int binomial = order > k ? 1 : 0;
  for (int i = 1; i <= k; ++i) binomial = binomial * (order - i) / i;
  return binomial;
}

std::vector<int> degrees_of(int dimension, int order) {
  std::vector<int> degrees;
  for (const Entity entity : entities(dimension)) {
    const int k = entity_dimension(entity);
    for (int degree = 1; degree <= order; ++degree)
      degrees.insert(degrees.end(), function_count(k, degree) - function_count(k, degree - 1), degree);
  }
  return degrees;
}

void entity_functions(Entity entity, int order, const Barycentric& point, std::vector<Jet>& functions) {
  const int k = entity_dimension(entity);
  functions.resize(function_count(k, order));
  if (functions.empty()) return;
  ProductBuilder builder;
  builder.order = order;
  builder.functions = functions;
  for (int vertex = 0; vertex < 4; ++vertex) {
    if ((entity >> vertex & 1) == 0) continue;
    Jet& coordinate = builder.coordinates[++builder.last];
    coordinate = vertex == 0 ? Jet(0, -1, -1, -1) : Jet(Jet::Unit(vertex));
    coordinate[0] = point[vertex];
  }
  for (int degree = 1; degree <= order; ++degree) builder.next_slot[degree] = function_count(k, degree - 1);
  builder.extend(1, builder.coordinates[0], builder.coordinates[0], 1);
}

Table tabulate(int dimension, int order, std::span<const Barycentric> points) {
  int size = 0;
  for (const Entity entity : entities(dimension)) size += function_count(entity_dimension(entity), order);
  Table table{Eigen::MatrixXd(count(points), size), {}};
  table.derivatives.assign(dimension, table.values);
  std::vector<Jet> functions;
  for (int row = 0; row < count(points); ++row) {
    int column = 0;
    for (const Entity entity : entities(dimension)) {
      entity_functions(entity, order, points[row], functions);
      for (const Jet& function : functions) {
        table.values(row, column) = function[0];
        for (int axis = 0; axis < dimension; ++axis) table.derivatives[axis](row, column) = function[axis + 1];
        ++column;
      }
    }
  }
  return table;
}

Barycentric on_entity(Entity entity, const Barycentric& point) {
  Barycentric result = Barycentric::Zero();
  for (int vertex = 0, own = 0; vertex < 4; ++vertex) {
    if ((entity >> vertex & 1) != 0) result[vertex] = point[own++];
  }
  return result;
}

}  // namespace waveport::simplex
