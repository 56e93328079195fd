#include "core/dense/blas.h"
#include "core/fem/exact_sections.h"
#include "core/solve/discretise.h"
#include "core/solve/section_modes.h"
#include "core/spectral/block_lanczos.h"
#include "core/spectral/direct.h"
#include "core/spectral/eigenpairs.h"
#include "core/spectral/shift_invert.h"
#include "tests/core/support.h"

namespace waveport::test {
namespace {

/// The first Dirichlet eigenvalue of the unit disk, j₀₁², less the computed one.
double disk_error(int order, double size) {
  const scattering::Model model = solved("wall: dirichlet\nbody: [{disk: {center: [0, 0], radius: 1}}]", 6, 1e-3, 0,
                                         {.order = order, .mesh_size = size});
  return model.fine->pole_sum()->poles[0] / 4 - square(2.404825557695773);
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
  EXPECT_GT(solved(shape, 10, 1e-8, 0, {.layers = 0}).fine->pole_sum()->poles[0] / 4 - kFoxHenriciMoler, 1e-5);
  EXPECT_NEAR(solved(shape, 10, 1e-10).fine->pole_sum()->poles[0] / 4, kFoxHenriciMoler, 1e-9);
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
    const fem::Modes computed = solve::computed_section_modes(disk, 1, 40);
    for (int n = 0; n < 5; ++n) {
      EXPECT_NEAR(computed.thresholds[n], exact.thresholds[n], 1e-7) << wall << n;
      EXPECT_NEAR(computed.at(0.5, 0.4)[n], exact.at(0.5, 0.4)[n], 1e-4) << wall << n;  // Signs and pairs too.
    }
  }
}

solve::Discretisation matrices_of(const domain::Domain& domain, solve::Plan& plan) {
  const auto formulation = solve::Formulation::of(domain);
  solve::Planner planner(*formulation, {60, 1e-10});
  plan = planner.plan(0);
  return discretise(*formulation, plan, ignore_progress);
}

TEST(PoleSum, AgreesWithADirectSolveAcrossTheBand) {
  solve::Plan plan;
  const spectral::Pencil pencil(matrices_of(read(obstacle()), plan).op);
  const spectral::Reduction sum = spectral::reduce(pencil, plan.spectral, ignore_progress);
  EXPECT_LT(sum.poles.size(), 150);
  spectral::DirectSolver solver(pencil.mass, spectral::Cholesky(pencil.mass, false).places());
  const auto weights = plan.spectral.weights.asDiagonal();
  for (const double lambda : {-60.0, 0.7, 29.2, 59.0}) {
    EXPECT_EQ(solver.factorise(pencil.at(lambda)), (sum.poles.array() < lambda).count());
    const Eigen::MatrixXd direct = dense::inner_products(pencil.loads, solver.solve(pencil.loads));
    const Eigen::MatrixXd poles =
        dense::inner_products(sum.traces, (sum.poles.array() - lambda).inverse().matrix().asDiagonal() * sum.traces);
    EXPECT_LT((weights * (direct - poles) * weights).cwiseAbs().maxCoeff(), 1e-10) << lambda;
  }
}

TEST(PoleSum, IsCompletedHoweverSlowlyItsTailConverges) {
  // The well puts the shift far below the band, and each block then gains little.
  solve::Plan plan;
  const std::string well = channel() + "regions: [{disk: {center: [0, 0.1], radius: 0.3}, potential: -150}]";
  const spectral::Pencil pencil(matrices_of(read(well), plan).op);
  const spectral::Reduction sum = spectral::reduce(pencil, plan.spectral, ignore_progress);
  EXPECT_GT(sum.tail_blocks, 10);
  EXPECT_LT(sum.mismatch, 10 * plan.spectral.tolerance);
}

TEST(PoleSum, MissesNoCopyOfARepeatedEigenvalue) {
  const scattering::Model cube = solved("body: [{box: {from: [0, 0, 0], to: [1, 1, 1]}}]", 50, 1e-4);
  std::map<long, int> copies;
  for (const double pole : cube.fine->pole_sum()->poles) ++copies[std::lround(pole / square(kPi))];
  for (const auto& [level, expected] : std::map<long, int>{{0, 1}, {1, 3}, {2, 3}, {3, 1}, {4, 3}, {5, 6}})
    EXPECT_EQ(copies[level], expected);
}

TEST(BlockLanczos, FindsWhatSpectraFinds) {
  solve::Plan plan;
  const spectral::Pencil pencil(matrices_of(read(obstacle(0.3, 0)), plan).op);
  spectral::Cholesky cholesky(pencil.mass, false);
  const spectral::ShiftInvert op(pencil, cholesky, -5, 2);
  for (const int wanted : {7, 110}) {
    const auto [values, vectors] = spectral::block_lanczos(op, wanted, ignore_progress);
    ASSERT_EQ(values.size(), wanted);
    const Eigen::MatrixXd residuals = op.apply(vectors) * values.inverse().matrix().asDiagonal() - vectors;
    EXPECT_LT(residuals.colwise().norm().maxCoeff(), 2 * spectral::kEigenTolerance);
    EXPECT_TRUE(dense::inner_products(vectors, vectors).isIdentity(1e-13));
    const double edge = op.shift() + 2 / (values[wanted - 1] + values[wanted - 2]);
    const Eigen::MatrixXd theirs = spectral::lowest_eigenvectors(op, wanted, edge, wanted - 1, ignore_progress);
    EXPECT_NEAR(dense::inner_products(theirs, vectors).squaredNorm(), wanted, 1e-9);
  }
}

TEST(PoleSum, OfAWideBandIsCompleteAndRight) {
  const scattering::Model square = solved("body: [{rectangle: {from: [0, 0], to: [1, 1]}}]", 1200);
  EXPECT_GT(square.fine_provenance.unknowns * square.fine_provenance.eigenpairs, 1e6) << "too small for blocks";
  std::vector<double> levels;
  for (int m = 0; m < 20; ++m) {
    for (int n = 0; n < 20; ++n) levels.push_back((m * m + n * n) * kPi * kPi);
  }
  std::ranges::sort(levels);
  for (int m = 0; levels[m] < 1200; ++m)
    EXPECT_NEAR(square.fine->pole_sum()->poles[m], levels[m], 1e-8 * levels[m] + 1e-12);
}

TEST(Panels, MatchThePlainSparseProduct) {
  solve::Plan plan;
  const spectral::Pencil pencil(matrices_of(read(obstacle()), plan).op);
  spectral::Cholesky cholesky(pencil.mass, false);
  const spectral::ShiftInvert op(pencil, cholesky, -5);
  const Eigen::SparseMatrix<double> shifted = pencil.at(-5);
  for (const int columns : {1, 11}) {
    // With u = L⁻ᵀx and v = L⁻ᵀTx, (K − σM) v = M u.
    const Eigen::MatrixXd x = op.loads().leftCols(columns);
    const Eigen::MatrixXd left = shifted.selfadjointView<Eigen::Lower>() * op.coefficients(op.apply(x));
    const Eigen::MatrixXd right = pencil.mass.selfadjointView<Eigen::Lower>() * op.coefficients(x);
    EXPECT_LT((left - right).norm(), 1e-11 * right.norm());
  }
}

}  // namespace
}  // namespace waveport::test
