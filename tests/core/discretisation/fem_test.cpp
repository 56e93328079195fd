#include "core/discretisation/fem/modes.h"
#include "core/geometry/simplex/quadrature.h"
#include "tests/core/support.h"

namespace waveport::test {
namespace {

/// The first Dirichlet eigenvalue of the unit disk, j₀₁², less the computed one.
double disk_error(int order, double size) {
  const scattering::Model model = solved("wall: dirichlet\nbody: [{disk: {center: [0, 0], radius: 1}}]", 6, 1e-3, 0,
                                         {.order = order, .mesh_size = size});
  return interior_eigenvalues(model).at(0).first - square(2.404825557695773);
}

TEST(Elements, ConvergeAtTwiceTheirOrderOnACurvedDomain) {
  for (int order = 1; order <= 3; ++order) {
    EXPECT_NEAR(std::log(disk_error(order, 0.3) / disk_error(order, 0.1)) / std::log(3), 2 * order, 0.7) << order;
  }
}

TEST(StripModes, AreOrthonormalAndSolveTheirEquation) {
  const domain::Wall soft{.dirichlet = true};
  const std::vector<std::array<domain::Wall, 2>> pairs{{},
                                                       {soft, soft},
                                                       {soft, {}},
                                                       {{{}, soft}},
                                                       {{{false, 2}, {false, 2}}},
                                                       {{{false, -9}, {false, -9}}},
                                                       {{{false, -2}, {false, -2}}},
                                                       {{{false, -3}, soft}},
                                                       {{{false, 5}, {false, -1}}}};
  for (const auto& walls : pairs) {
    const fem::Modes modes = fem::strip_modes({.width = 1, .walls = walls}, 6);
    const simplex::Rule& rule = simplex::quadrature(1, 80);
    Eigen::MatrixXd gram = Eigen::MatrixXd::Zero(6, 6);
    for (int i = 0; i < count(rule.points); ++i) {
      const Eigen::VectorXd values = modes.at(rule.points[i][1] - 0.5, 0);
      gram += rule.weights[i] * values * values.transpose();
    }
    EXPECT_TRUE(gram.isIdentity(1e-12)) << gram;
    EXPECT_GT(modes.at(-0.499, 0).minCoeff(), 0);
    const Eigen::VectorXd curvature = (modes.at(0.2001, 0) - 2 * modes.at(0.2, 0) + modes.at(0.1999, 0)) / 1e-8;
    for (int n = 0; n < 6; ++n) EXPECT_NEAR(-curvature[n], modes.thresholds[n] * modes.at(0.2, 0)[n], 1e-3);
    const Eigen::VectorXd slope = (modes.at(0.5 + 1e-6, 0) - modes.at(0.5 - 1e-6, 0)) / 2e-6;
    EXPECT_LT(
        (walls[1].dirichlet ? modes.at(0.5, 0) : Eigen::VectorXd(slope + walls[1].robin * modes.at(0.5, 0))).norm(),
        1e-6);
  }
}

}  // namespace
}  // namespace waveport::test
