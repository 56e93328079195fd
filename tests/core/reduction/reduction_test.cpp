#include <gmock/gmock.h>

#include "core/reduction/pade/krylov.h"
#include "core/reduction/substructuring/components.h"
#include "core/solver/adaptivity/a_priori.h"
#include "core/solver/reducers/pade_reducer.h"
#include "tests/core/support.h"
#include "tests/oracle/direct.h"
#include "tests/oracle/pencil.h"

namespace waveport::test {
namespace {

using Eigen::MatrixXd;
using scattering::Validity;

/// One discretisation, beside MUMPS on the same matrices.
class Problem {
 public:
  Problem(const std::string& document, const Validity& wanted)
      : domain_(read(document)),
        context_(domain_, {wanted}, kInfinity),
        parts(solver::APriori(context_).discretise(0)),
        pencil(parts->sectors[0].op),
        direct_(pencil.mass) {}

  [[nodiscard]] reduction::PadeOptions options() const {
    return options_for(context_, *parts, parts->sectors[0], context_.span);
  }
  [[nodiscard]] reduction::PadeApproximant reduce() const {
    return reduction::reduce(parts->sectors[0].op, parts->sectors[0].elimination, options());
  }
  int count_below(double lambda) { return direct_.factorise(pencil.at(lambda)); }

  /// How far ω N ω of a sum is from a direct solve, relative to its size.
  double mismatch(const reduction::PadeApproximant& sum, double lambda) {
    count_below(lambda);
    const MatrixXd direct = dense::inner_products(pencil.loads, direct_.solve(pencil.loads));
    const MatrixXd ours =
        sum.constant +
        dense::inner_products(sum.traces, (sum.poles.array() - lambda).inverse().matrix().asDiagonal() * sum.traces);
    const Eigen::VectorXd weights = options().weights;
    const auto largest = [&](const MatrixXd& n) {
      return (weights.asDiagonal() * n * weights.asDiagonal()).cwiseAbs().maxCoeff();
    };
    return largest(direct - ours) / square(std::max(1.0, largest(direct)));
  }

  /// Whether a sum has as many poles between two points as the inertia counts.
  void expect_poles(const reduction::PadeApproximant& sum, double low, double high) {
    EXPECT_EQ((sum.poles.array() > low && sum.poles.array() < high).count(), count_below(high) - count_below(low));
  }

 private:
  domain::Domain domain_;
  solver::SolveContext context_;

 public:
  std::shared_ptr<const solver::Discretisation> parts;
  oracle::Pencil pencil;

 private:
  oracle::DirectSolver direct_;
};

Validity window(double low, double high, double tolerance) {
  return {.band = high, .tolerance = tolerance, .window = scattering::Window{{low, high}}};
}

MatrixXd solution(const reduction::ShiftInvert& op, const MatrixXd& sides) {
  reduction::MultiVector x = reduction::to_multivector(sides);
  op.solve(x);
  return to_matrix(x, op.size());
}

TEST(MultiVector, MultipliesAsPlainMatricesDo) {
  const MatrixXd a = reduction::random_columns(263, 13, 1);
  const MatrixXd b = reduction::random_columns(263, 9, 2);
  const MatrixXd c = reduction::random_columns(13, 9, 3);
  reduction::MultiVector x = reduction::to_multivector(a);
  reduction::MultiVector y = reduction::to_multivector(b);
  EXPECT_LT((inner_products(x, y) - a.transpose().lazyProduct(b)).norm(), 1e-12);
  add_product(y, x, c);
  EXPECT_LT((to_matrix(y, 263) - b - a.lazyProduct(c)).norm(), 1e-12);
  transform(x, c);
  EXPECT_LT((to_matrix(x, 263) - a.lazyProduct(c)).norm(), 1e-12);
}

TEST(Factor, SolvesAndCountsAsMumpsDoes) {
  const std::string ball = "body: [{ball: {center: [0, 0, 0], radius: 1}}]";
  for (const auto& [document, tolerance] : {std::pair(obstacle(), 1e-8), {ball, 1e-4}}) {
    Problem problem(document, {300, tolerance});
    for (const double lambda : {-40.0, 3.3, 170.0, 2900.0}) {
      const reduction::ShiftInvert op(problem.parts->sectors[0].op, problem.parts->sectors[0].elimination, lambda, 2);
      EXPECT_EQ(op.factor().negative(), problem.count_below(lambda));
      for (const int columns : {1, 19}) {
        const MatrixXd x = reduction::random_columns(op.size(), columns, 1);
        const MatrixXd side = problem.pencil.mass.selfadjointView<Eigen::Lower>() * x;
        EXPECT_LT((to_matrix(op.mass(reduction::to_multivector(x)), op.size()) - side).norm(), 1e-14 * side.norm());
        EXPECT_LT((problem.pencil.at(lambda).selfadjointView<Eigen::Lower>() * solution(op, side) - side).norm(),
                  1e-9 * side.norm());
      }
    }
  }
}

TEST(Factor, IsTheSameToTheLastBitOnAnyNumberOfThreads) {
  const Problem problem("body: [{box: {from: [0, 0, 0], to: [1, 2, 3]}}, {ball: {center: [1, 0.3, 1], radius: 0.7}}]",
                        {100, 1e-3});
  const solver::Sector& sector = problem.parts->sectors[0];
  EXPECT_GT(independent_subtrees(sector.elimination, 3).size(), 3);
  const MatrixXd side = reduction::random_columns(sector.op.size, 2, 1);
  EXPECT_EQ(solution({sector.op, sector.elimination, 70, 1}, side),
            solution({sector.op, sector.elimination, 70, 3}, side));
}

TEST(Factor, PutsOffAFrontWhoseOwnBlockIsSingular) {
  // Two springs in a row. At λ = 2 the first unknown alone is at resonance, and the whole is not.
  const int size = 30;
  fem::Operator op{.size = 3 * size};
  MatrixXd stiffness = MatrixXd::Identity(2 * size, 2 * size);
  stiffness.diagonal().head(size).setConstant(2);
  stiffness.topRightCorner(size, size) = stiffness.bottomLeftCorner(size, size) = MatrixXd::Identity(size, size);
  for (const int first : {0, 2 * size}) {
    fem::Operator::Block& block = op.blocks.emplace_back();
    for (int i = 0; i < 2 * size; ++i) block.unknowns.push_back(i < size ? first + i : i);
    block.parts = {
        {fem::Operator::kStiffness, 1, std::make_shared<MatrixXd>(stiffness)},
        {fem::Operator::kMass, first == 0 ? 1 : 0.3, std::make_shared<MatrixXd>(MatrixXd::Identity(size, size))}};
  }
  find_scales(op, 2);
  const oracle::Pencil pencil(op);
  const MatrixXd side = reduction::random_columns(op.size, 1, 2);
  for (const double lambda : {2.0, 2 + 1e-11}) {
    const MatrixXd x = solution(reduction::ShiftInvert(op, reduction::plan_elimination(op), lambda), side);
    EXPECT_LT((pencil.at(lambda).selfadjointView<Eigen::Lower>() * x - side).norm(), 1e-13);
  }
}

TEST(PadeApproximant, OfADiskAgreesWithDirectSolvesAcrossIt) {
  const std::string well = channel() + "regions: [{disk: {center: [0, 0.1], radius: 0.3}, potential: -150}]";
  for (const std::string& document : {obstacle(), well}) {
    Problem problem(document, {60, 1e-10});
    const reduction::PadeApproximant sum = problem.reduce();
    EXPECT_LT(sum.poles.size(), document == well ? 400 : 150);
    problem.expect_poles(sum, -700, 59);
    for (const double lambda : {-60.0, 0.7, 29.2, 59.0}) EXPECT_LT(problem.mismatch(sum, lambda), 1e-10) << lambda;
  }
}

TEST(PadeApproximant, OfAWindowCostsWhatLiesInItAndHasTheModesThatCoupleToNothing) {
  // A disk with a pinhole: most of its modes hardly reach the end.
  Problem problem(
      "wall: dirichlet\nbody: [{disk: {center: [0, 0], radius: 1}}]\nends: [{at: [0.9, 0], direction: [1, 0], width: "
      "0.1}]",
      window(4000, 4400, 1e-7));
  const reduction::PadeApproximant sum = problem.reduce();
  EXPECT_GT(problem.count_below(4000), 200);
  EXPECT_LT(sum.poles.size(), 200);
  problem.expect_poles(sum, 4000, 4400);
  for (const double lambda : {4000.0, 4133.0, 4400.0}) EXPECT_LT(problem.mismatch(sum, lambda), 1e-8) << lambda;
}

TEST(PadeApproximant, OfOnePointIsOneDirectSolveUnlessAPoleIsThere) {
  Validity point = window(900, 900, 1e-8);
  point.searchable = false;
  Problem problem(obstacle(), point);
  EXPECT_EQ(problem.reduce().blocks, 0);
  EXPECT_LT(problem.mismatch(problem.reduce(), 900), 1e-12);

  reduction::PadeOptions options = problem.options();
  options.derivatives = 6;
  const Eigen::VectorXd poles =
      reduction::reduce(problem.parts->sectors[0].op, problem.parts->sectors[0].elimination, options).poles;
  const double pole = *std::ranges::min_element(poles, {}, [](double e) { return std::abs(e - 900); });
  options = problem.options();
  options.center = pole;
  options.rim = {pole};
  const reduction::PadeApproximant on_pole =
      reduction::reduce(problem.parts->sectors[0].op, problem.parts->sectors[0].elimination, options);
  EXPECT_LT((on_pole.poles.array() - pole).abs().minCoeff(), 1e-7);
}

TEST(Components, JoinToAnOperatorWithTheSameResponseAndEigenvalues) {
  Problem problem(
      "wall: dirichlet\nbody: [{polygon: {points: [[0, -0.5], [30, -0.7], [30, 0.7], [0, 0.5]]}}]\n"
      "obstacles: [{disk: {center: [11, 0.1], radius: 0.2}}]\n"
      "ends: [{at: [0, 0], direction: [-1, 0], width: 1}, {at: [30, 0], direction: [1, 0], width: 1.4}]",
      window(900 * 20, 900 * 45, 1e-7));
  const reduction::Components pieces = reduction::cut_into_components(problem.parts->sectors[0].op, 200);
  EXPECT_EQ(pieces.blocks.size(), 8U);
  const fem::Operator joined = join_components(problem.parts->sectors[0].op, pieces, problem.options());
  EXPECT_LT(3 * joined.size, problem.parts->sectors[0].op.size);
  const reduction::PadeApproximant sum =
      reduction::reduce(joined, reduction::plan_elimination(joined), problem.options());
  problem.expect_poles(sum, 900 * 20, 900 * 45);
  for (const double lambda : {20.0, 31.7, 45.0}) EXPECT_LT(problem.mismatch(sum, 900 * lambda), 1e-8) << lambda;
}

}  // namespace

}  // namespace waveport::test
