#include "core/discretisation/fem/sum_factorisation.h"

#include <gtest/gtest.h>

#include "core/discretisation/fem/space.h"
#include "tests/core/support.h"

namespace waveport::test {
namespace {

/// One cell whose edges and faces all bend, with other exponents at each of its `singular` vertices.
mesh::Mesh bent_cell(int order, simplex::Entity singular) {
  mesh::Mesh mesh{.dimension = 3, .vertices = {{0, 0, 0}, {1, 0.1, 0}, {0.2, 0.8, 0}, {0.1, 0.3, 0.6}}};
  mesh.add_cell({0, 1, 2, 3}).order = order;
  for (const simplex::Entity entity : simplex::entities(3)) {
    if (simplex::entity_dimension(entity) % 3 == 0) continue;
    mesh.patches[0].bend(entity, 5, [](const mesh::Barycentric& point, const mesh::Vector& now) -> mesh::Vector {
      return now + 0.1 * (1 - point.squaredNorm()) * mesh::Vector(std::sin(3 * now.y()), now.z(), std::cos(now.x()));
    });
  }
  for (int vertex = 0; vertex < 4; ++vertex) mesh.exponents.push_back((singular >> vertex & 1) * (0.7 - 0.06 * vertex));
  return mesh;
}

TEST(SumFactorisation, GivesWhatASumOverEveryPointDoes) {
  Draw draw(1);
  for (const auto& [order, singular] : {std::pair(1, 0U), {4, 0U}, {2, 1U}, {5, 4U}, {3, 3U}, {6, 10U}, {4, 13U}}) {
    const mesh::Mesh mesh = bent_cell(order, singular);
    const mesh::Cell& cell = mesh.cells[0];
    fem::SumFactorisation sums(order, singular, 2 * order + 2, singular == 0 ? 1 : 2);
    sums.set_exponents(fem::Enrichment(mesh, cell).exponents);
    const std::vector<mesh::Barycentric>& points = sums.rule().points;
    const simplex::Table table = fem::functions_at(mesh, cell, points);
    const auto places = sums.places(mesh, cell, true);
    Eigen::VectorXd densities(count(points));
    Eigen::MatrixXd weights(count(points), 9);
    Eigen::MatrixXd mass = Eigen::MatrixXd::Zero(table.values.cols(), table.values.cols());
    Eigen::MatrixXd stiffness = mass;
    for (int i = 0; i < count(points); ++i) {
      const auto [position, jacobian] = mesh.place(cell, points[i]);
      ASSERT_LT((places[i].position - position).norm() + (places[i].jacobian - jacobian).norm(), 1e-12);
      densities[i] = sums.rule().weights[i] * draw(-1, 2);
      const Eigen::Matrix3d weight = densities[i] * (jacobian + jacobian.transpose());
      weights.row(i) = weight.reshaped().transpose();
      Eigen::MatrixXd slopes(3, mass.cols());
      for (int axis = 0; axis < 3; ++axis) slopes.row(axis) = table.derivatives[axis].row(i);
      mass += densities[i] * table.values.row(i).transpose().lazyProduct(table.values.row(i));
      stiffness += slopes.transpose().lazyProduct(weight.lazyProduct(slopes).eval());
    }
    EXPECT_LT((sums.mass(densities) - mass).norm(), 1e-12 * mass.norm()) << order << " " << singular;
    EXPECT_LT((sums.stiffness(weights) - stiffness).norm(), 1e-12 * stiffness.norm()) << order << " " << singular;
  }
}

}  // namespace
}  // namespace waveport::test
