#include "core/discretisation/fem/exact_sections.h"
#include "core/geometry/simplex/quadrature.h"
#include "core/solver/formulations/section_modes.h"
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

TEST(Elements, NeedGradingAtAReentrantCorner) {
  const std::string shape =
      "wall: dirichlet\nbody: [{polygon: {points: [[0, 0], [1, 0], [1, 1], [-1, 1], [-1, -1], [0, -1]]}}]";
  constexpr double kFoxHenriciMoler = 9.639723844021941;
  EXPECT_GT(interior_eigenvalues(solved(shape, 10, 1e-8, 0, {.layers = 0})).at(0).first - kFoxHenriciMoler, 1e-5);
  EXPECT_NEAR(interior_eigenvalues(solved(shape, 10, 1e-10)).at(0).first, kFoxHenriciMoler, 1e-9);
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

TEST(SectionModes, AreTheSameWhetherExactOrComputed) {
  for (const char* wall : {"neumann", "dirichlet", "{robin: 1.5}"}) {
    const domain::Domain disk = read(fmt::format("wall: {}\nbody: [{{disk: {{center: [0.2, 0], radius: 1}}}}]", wall));
    const fem::Modes exact = fem::exact_section_modes(disk, 1, 28).value();
    const fem::Modes computed = solver::computed_section_modes(disk, 1, 40);
    for (int n = 0; n < 5; ++n) {
      EXPECT_NEAR(computed.thresholds[n], exact.thresholds[n], 1e-7) << wall << n;
      EXPECT_NEAR(computed.at(0.5, 0.4)[n], exact.at(0.5, 0.4)[n], 1e-4) << wall << n;  // Signs and pairs too.
    }
  }
}

TEST(SectionModes, OfAnAnnulusAreTheSameWhetherExactOrComputed) {
  for (const char* wall : {"neumann", "dirichlet", "{robin: 1.5}"}) {
    const domain::Domain ring = read(fmt::format(
        "wall: {}\nbody: [{{disk: {{center: [0, 0], radius: 1}}, less: [{{disk: {{center: [0, 0], radius: 0.3}}}}]}}]",
        wall));
    const fem::Modes exact = fem::exact_section_modes(ring, 1, 45).value();
    const fem::Modes computed = solver::computed_section_modes(ring, 1, 60);
    for (int n = 0; n < count(exact.thresholds); ++n) {
      EXPECT_NEAR(computed.thresholds[n], exact.thresholds[n], 1e-7) << wall << n;
      EXPECT_NEAR(std::abs(computed.at(0.5, 0.4)[n]), std::abs(exact.at(0.5, 0.4)[n]), 1e-4) << wall << n;
    }
    EXPECT_GT(computed.thresholds[exact.thresholds.size()], 45) << wall;
    EXPECT_GT(exact.at(0.31, 0)[0], 0) << wall;
  }
}

TEST(RMatrix, MissesNoCopyOfARepeatedEigenvalue) {
  const scattering::Model cube = solved("body: [{box: {from: [0, 0, 0], to: [1, 1, 1]}}]", 50, 1e-4);
  std::map<long, int> copies;
  for (const auto& [pole, error] : interior_eigenvalues(cube)) ++copies[std::lround(pole / square(kPi))];
  for (const auto& [level, expected] : std::map<long, int>{{0, 1}, {1, 3}, {2, 3}, {3, 1}, {4, 3}, {5, 6}})
    EXPECT_EQ(copies[level], expected);
}

TEST(RMatrix, OfAWideBandIsCompleteAndRight) {
  const scattering::Model square = solved("body: [{rectangle: {from: [0, 0], to: [1, 1]}}]", 1200);

  std::vector<double> levels;
  for (int m = 0; m < 20; ++m) {
    for (int n = 0; n < 20; ++n) levels.push_back((m * m + n * n) * kPi * kPi);
  }
  std::ranges::sort(levels);
  const auto found = interior_eigenvalues(square);
  for (int m = 0; levels[m] < 1200; ++m) EXPECT_NEAR(found.at(m).first, levels[m], 1e-8 * levels[m] + 1e-12);
}

}  // namespace
}  // namespace waveport::test
