#include <gtest/gtest.h>

#include <Eigen/Cholesky>

#include "core/geometry/mesh_cache.h"
#include "core/scattering/reduced_basis/reduced_basis.h"
#include "core/solver/model_solver.h"
#include "tests/core/support.h"
#include "tests/oracle/direct.h"

namespace waveport::test {
namespace {

using Eigen::MatrixXcd;

scattering::Validity window(const domain::Domain& domain, double low, double high, double tolerance,
                            double height = 0) {
  const scattering::Window range = scattering::Window{{low, high}, height}.scaled(square(domain.size));
  return {.band = range.modulus(), .tolerance = tolerance, .window = range, .searchable = height > 0};
}

scattering::Model over(const std::string& document, double low, double high, double tolerance = 1e-7,
                       double height = 0) {
  const domain::Domain domain = read(document);
  return solver::build_model(domain, window(domain, low, high, tolerance, height));
}

/// A dispersive rod, a lined disk, a resistive sheet and an end that holds a medium. Every loss is scaled by `loss`.
std::string random_absorber(int seed, double loss = 1) {
  Draw draw(seed);
  const std::array numbers{draw(1, 2),   draw(-0.3, 0.3), draw(0.5, 2), draw(0.1, 1),   draw(1.5, 4),
                           draw(0.1, 2), draw(-0.4, 0.4), draw(0.2, 2), draw(0.1, 0.6), draw(0.5, 3)};
  return fmt::format(
      "parameters: {{s: {}}}\n"
      "body: [{{rectangle: {{from: [-1, -1], to: [1, 1]}}}}]\n"
      "ends: [{{at: [-1, 0], direction: [-1, 0], width: 2}}, {{at: [1, 0], direction: [1, 0], width: 2, density: "
      "{}}}]\n"
      "regions: [{{disk: {{center: [-0.5, {}], radius: 0.3}}, stiffness: {} - s*i*{}/(1 + k), density: {} + s*i*{}*(2 "
      "+ x)}}]\n"
      "obstacles: [{{disk: {{center: [0.5, {}], radius: 0.2}}, wall: {{robin: 1 - s*i*k*{}}}}},\n"
      "            {{plate: {{from: [0, -1], to: [0, {}]}}, wall: {}}}]\n",
      loss, numbers[0], numbers[1], numbers[2], numbers[3], numbers[4], numbers[5], numbers[6], numbers[7], numbers[8],
      loss == 0 ? "neumann" : fmt::format("{{transfer_impedance: {{resistance: {}/s}}}}", numbers[9]));
}

/// Bᵀ H⁻¹ B of the whole finite-element problem, by MUMPS on the real form [[Re H, −Im H], [−Im H, −Re H]].
MatrixXcd direct_response(const fem::Operator& op, const Eigen::VectorXcd& factors, const Eigen::VectorXcd& k) {
  std::vector<Eigen::Triplet<double>> entries;
  const auto add = [&](int row, int column, Complex value) {
    if (row < 0 || column < 0) return;
    entries.emplace_back(op.size + row, column, -value.imag());
    if (row < column) return;
    entries.emplace_back(row, column, value.real());
    entries.emplace_back(op.size + row, op.size + column, -value.real());
  };
  for (const fem::Operator::Block& block : op.blocks) {
    for (const auto& [term, scale, matrix] : block.parts) {
      for (int i = 0; i < matrix->rows(); ++i) {
        for (int j = 0; j < matrix->cols(); ++j)
          add(block.unknowns[i], block.unknowns[j], factors[term] * scale * (*matrix)(i, j));
      }
    }
  }
  for (int i = 0; i < count(op.loaded); ++i) {
    for (int j = 0; j < count(op.loaded); ++j)
      add(op.loaded[i], op.loaded[j],
          -kI * op.loads.row(i).cwiseProduct(op.loads.row(j)).transpose().cwiseProduct(k).sum());
  }
  Eigen::SparseMatrix<double> lower(2 * op.size, 2 * op.size);
  lower.setFromTriplets(entries.begin(), entries.end());
  oracle::DirectSolver solver(lower);
  solver.factorise(lower);
  Eigen::MatrixXd sides = Eigen::MatrixXd::Zero(lower.rows(), op.loads.cols());
  sides(op.loaded, Eigen::indexing::all) = op.loads;
  const Eigen::MatrixXd solutions = solver.solve(sides);
  const MatrixXcd fields = solutions.topRows(op.size) + kI * solutions.bottomRows(op.size);
  return op.loads.transpose().lazyProduct(fields(op.loaded, Eigen::indexing::all).eval());
}

class RandomAbsorber : public testing::TestWithParam<int> {};

TEST_P(RandomAbsorber, IsSymmetricAndPassiveAndItsPowerBalances) {
  const scattering::Model model = over(random_absorber(GetParam()), 0.1, 12, 1e-5);
  Draw draw(GetParam());
  for (int point = 0; point < 20; ++point) {
    const Complex lambda = draw(0.1, 12);
    const MatrixXcd s = at(model, lambda, {.normalization = scattering::Normalization::kAmplitude})[0].value;
    const scattering::Block block = sweep(model, {.losses = true}, {&lambda, 1}).at(0);
    // The flux of a wave of unit amplitude is a·k, with the k of its own end.
    Eigen::VectorXd roots(s.rows());
    for (int j = 0; j < roots.size(); ++j) {
      const scattering::Channel& channel = model.fine->channels[block.channels[j]];
      roots[j] = std::sqrt(dynamic_cast<const scattering::StraightEnd&>(*channel.termination).slowness() *
                           channel.wavenumber(lambda * square(model.size)).real());
    }
    const MatrixXcd flux = roots.asDiagonal() * s * roots.cwiseInverse().asDiagonal();
    EXPECT_LT(distance(flux, flux.transpose()), 1e-10);
    EXPECT_EQ((MatrixXcd::Identity(s.rows(), s.cols()) - flux.adjoint().lazyProduct(flux)).eval().llt().info(),
              Eigen::Success);
    for (int j = 0; j < roots.size(); ++j) {
      const Eigen::Map<const Eigen::VectorXd> parts(&block.losses.by_part.at(j * model.parts.size()),
                                                    count(model.parts));
      EXPECT_GT(parts.minCoeff(), 0);
      EXPECT_NEAR(parts.sum(), 1 - flux.col(j).squaredNorm(), 1e-10);
    }
  }
}

TEST_P(RandomAbsorber, AgreesWithDirectSolvesWithinItsMismatch) {
  const domain::Domain domain = read(random_absorber(GetParam()));
  const scattering::Validity wanted = window(domain, 0.1, 12, 1e-5);
  const solver::SolveContext context(domain, {wanted}, kInfinity, true);
  const solver::Attempt attempt = solver::ModelSolver(context, ignore_progress).solve(wanted, ignore_progress);
  const scattering::Model& model = attempt.model;
  Draw draw(GetParam());
  for (int trial = 0; trial < 4; ++trial) {
    const scattering::SheetPoint point =
        scattering::point_on({}, model.fine->channels, draw(wanted.window->low, wanted.window->high));
    const MatrixXcd direct = direct_response(
        attempt.pair.fine->sectors[0].op,
        dynamic_cast<const scattering::ReducedBasis&>(*model.fine).factors(point.lambda(), point.root), point.k);
    for (int in = 0; in < point.k.size(); ++in) {
      const Eigen::VectorXcd w = model.fine->match(point)->state(in).traces;
      for (int out = 0; out < point.k.size() && point.k[in].real() > 0; ++out) {
        const double flux = std::sqrt(point.k[out].real() / point.k[in].real());
        EXPECT_LE(2 * flux * std::abs(w[out] - kI * direct(out, in) * point.k[in]), model.fine_provenance.mismatch);
      }
    }
  }
}

TEST_P(RandomAbsorber, TendsToItsLosslessTwin) {
  const auto s_at = [](double loss) { return at(over(random_absorber(GetParam(), loss), 3, 3), 3)[0].value; };
  const MatrixXcd lossless = s_at(0);
  EXPECT_LT(from_unitary(lossless), 1e-10);
  const double change = distance(s_at(1e-2), lossless);
  EXPECT_LT(change, 0.1);
  EXPECT_NEAR(distance(s_at(1e-4), lossless) / change, 1e-2, 1e-3);
}

INSTANTIATE_TEST_SUITE_P(Seeds, RandomAbsorber, testing::Values(1, 2, 3));

/// A duct of unit length that ends in this wall. One of impedance ζ gives r = e^{2ik} (ζ − 1)/(ζ + 1).
std::string termination(const std::string& wall) {
  return "body: [{rectangle: {from: [0, -0.2], to: [1, 0.2]}}]\nends: [{at: [0, 0], direction: [-1, 0], width: 0.4}]\n"
         "boundaries: [{rectangle: {from: [1, -1], to: [2, 1]}, wall: {" +
         wall + "}}]\n";
}

TEST(Loss, ATerminationHasItsReflectionAndDelay) {
  const scattering::Model model = over(termination("impedance: {resistance: 0.5, reactance: k - 3/k}"), 1, 9, 1e-9);
  const auto reflection = [](Complex lambda) {
    const Complex k = std::sqrt(lambda);
    const Complex zeta = 0.5 - kI * (k - 3.0 / k);
    return std::exp(2.0 * kI * k) * (zeta - 1.0) / (zeta + 1.0);
  };
  for (const double lambda : {1.0, 3.3, 9.0}) {
    const Estimate s = at(model, lambda)[0];
    EXPECT_LT(std::abs(s.value(0, 0) - reflection(lambda)), std::min(s.error, 1e-9));
    const Complex slope = (reflection(lambda + 1e-5) - reflection(lambda - 1e-5)) / 2e-5;
    EXPECT_LT(std::abs(at(model, lambda, {.delay = true})[1].value(0, 0) + kI * slope / reflection(lambda)), 1e-7);
  }
}

TEST(Loss, AZeroOfDetSIsListedOnceOnEitherSideOfTheAxisOrOnIt) {
  for (const double resistance : {0.8, 1.0, 1.3}) {
    // This is 1/ζ. As ζ it would vanish in the rectangle, and surface waves gather without end at such a point.
    const std::string document = termination(fmt::format("robin: -i*k*({} - i*(4*k - 12/k))", resistance));
    const resonance::SearchResult found = resonance::search(over(document, 2, 4, 1e-8, 1.5), {{{2, -1.5}, {4, 1.5}}});
    EXPECT_TRUE(found.doubts.empty());
    ASSERT_EQ(found.zeros.size(), 2);
    for (const resonance::Zero& zero : found.zeros) {
      // ζ = ±1 is a quadratic in k.
      const Complex b = kI * (resistance + (zero.kind == resonance::Kind::kAbsorbed ? -1 : 1));
      const Complex k = (-b + std::sqrt(b * b + 192.0)) / 8.0;
      EXPECT_LT(std::abs(zero.lambda - k * k), std::min(2 * zero.error, 1e-7));
      EXPECT_EQ(zero.multiplicity, 1);
    }
    EXPECT_NE(found.zeros[0].kind, found.zeros[1].kind);
  }
}

TEST(Loss, AClosedSquareKeepsEveryCopyOfItsEigenvalues) {
  const std::string document =
      "wall: dirichlet\nbody: [{rectangle: {from: [0, 0], to: [1, 1]}}]\nregions: [{rectangle: {from: [0, 0], to: [1, "
      "1]}, loss_tangent: 0.01}]";
  const resonance::SearchResult found =
      resonance::search(over(document, 470, 515, 1e-6, 10), {{{470, -10}, {515, 10}}});
  EXPECT_TRUE(found.doubts.empty());
  ASSERT_EQ(found.zeros.size(), 2);
  // 50 is a sum of two squares in three ways, and 52 in two.
  EXPECT_LT(std::abs(found.zeros[0].lambda - 50 * square(kPi) / Complex(1, 0.01)), 5e-4);
  EXPECT_EQ(found.zeros[0].multiplicity, 3);
  EXPECT_EQ(found.zeros[1].multiplicity, 2);
}

TEST(Loss, APoleOfALawIsADoubtAndNoMore) {
  const resonance::SearchResult found = resonance::search(
      over(termination("impedance: {resistance: 0.2, reactance: k - 3/k}"), 2, 4, 1e-6, 1), {{{2, -1}, {4, 1}}});
  ASSERT_FALSE(found.doubts.empty());
  const Complex k = (-0.2 * kI + std::sqrt(12 - 0.04)) / 2.0;  // Where ζ = 0.
  for (const resonance::Doubt& doubt : found.doubts) EXPECT_LT(std::abs(doubt.region.center() - k * k), 0.3);
}

TEST(Loss, OnlyTheMaterialChangesSoTheMeshIsKept) {
  static_cast<void>(over(termination("impedance: {resistance: 2}"), 1, 2, 1e-4));
  const int made = mesh::meshes_made();
  EXPECT_NEAR(std::abs(at(over(termination("impedance: {resistance: 3}"), 1, 2, 1e-4), 2)[0].value(0, 0)), 0.5, 1e-4);
  EXPECT_EQ(mesh::meshes_made(), made);
  static_cast<void>(over(random_absorber(7), 1, 2, 1e-2));
  EXPECT_GT(mesh::meshes_made(), made);
}

}  // namespace
}  // namespace waveport::test
