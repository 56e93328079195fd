#include <random>

#include "tests/core/support.h"

namespace waveport::test {
namespace {

using Eigen::MatrixXcd;
using scattering::Model;
using scattering::Normalization;
using scattering::ThresholdSet;

const std::string kStep =
    "ends: [{at: [0, 0.5], direction: [-1, 0], width: 1}, {at: [0, 1], direction: [1, 0], width: 2}]\n";

/// An empty channel of width 1, with reference planes 1.5 apart, turned by 30°.
std::string straight(const std::string& wall) {
  return "wall: " + wall +
         "\nparameters: {c: cos(pi/6), s: 0.5}\n"
         "ends: [{at: [0, 0], direction: [-c, -s], width: 1}, {at: [1.5*c, 1.5*s], direction: [c, s], width: 1}]\n"
         "body: [{polygon: {points: [[s/2, -c/2], [1.5*c + s/2, 1.5*s - c/2], [1.5*c - s/2, 1.5*s + c/2], [-s/2, "
         "c/2]]}}]";
}

MatrixXcd transmission(const Model& model, double lambda, int modes, double length = 1.5) {
  MatrixXcd s = MatrixXcd::Zero(2 * modes, 2 * modes);
  for (int n = 0; n < modes; ++n) {
    const double k = std::sqrt(std::max(0.0, lambda - model.thresholds()[n] / square(model.size)));
    s(n, modes + n) = s(modes + n, n) = (n % 2 == 0 ? 1.0 : -1.0) * std::exp(length * kI * k);
  }
  return s;
}

TEST(SMatrix, OfAnEmptyChannelIsItsClosedFormAtAndBetweenThresholds) {
  for (const char* wall : {"neumann", "dirichlet", "{robin: -3}"}) {
    const Model model = solved(straight(wall), 45);
    for (int modes = 1; modes <= 2; ++modes) {
      const double threshold = model.thresholds()[modes - 1] / square(model.size);
      for (const double lambda : {threshold, threshold + 1e-5, threshold + 2}) {
        const Estimate s = at(model, lambda)[0];
        EXPECT_LT(distance(s.value, transmission(model, lambda, modes)), lambda == threshold ? 1e-7 : 1e-8)
            << wall << " " << lambda;
        EXPECT_LT(s.error, 1e-7);
      }
    }
  }
}

TEST(SMatrix, HandlesADozenOpenModes) {
  const Model model = solved(channel(1), 1250);
  EXPECT_LT(distance(at(model, 1250)[0].value, transmission(model, 1250, 12, 0)), 1e-8);
}

TEST(SMatrix, IsUnitaryAndReciprocalBetweenUnequalEnds) {
  const Model model = solved(kStep, 12);
  const MatrixXcd flux = at(model, 12)[0].value;
  EXPECT_LT(from_unitary(flux), 1e-12);
  // Flux matrices are symmetric by construction, so reciprocity is tested on amplitudes: k_l S[l][j] = k_j S[j][l].
  const Eigen::VectorXcd k = (12 - square(kPi) * Eigen::Array<double, 5, 1>(0, 1, 0, 0.25, 1)).sqrt().matrix();
  const MatrixXcd weighted = k.asDiagonal() * at(model, 12, {.normalization = Normalization::kAmplitude})[0].value;
  EXPECT_LT(distance(weighted, weighted.transpose()), 1e-12);
  EXPECT_LT(distance(weighted, k.cwiseSqrt().asDiagonal() * flux * k.cwiseSqrt().asDiagonal()), 1e-12);
}

TEST(SMatrix, OnItsOwnSheetIsTheInverse) {
  const Model model = solved(kStep, 12, 1e-8, 3);
  for (const ThresholdSet& sheet : {ThresholdSet{1}, {2}, {1, 3}}) {
    for (const Complex lambda : {Complex(6, 0.5), Complex(-1, -2), Complex(4, 0)}) {
      const MatrixXcd product = at(model, lambda, {.sheet = sheet, .block = sheet})[0].value.lazyProduct(
          at(model, lambda, {.block = sheet})[0].value);
      EXPECT_LT(distance(product, MatrixXcd::Identity(product.rows(), product.cols())), 1e-10);
    }
  }
}

TEST(SMatrix, HasTheDerivativesOfCauchysFormula) {
  const Model model = solved(obstacle(), 8, 1e-8, 2);
  const Complex center(5, 1.5);
  for (const Normalization normalization : {Normalization::kFlux, Normalization::kAmplitude}) {
    scattering::SweepQuery query{
        .derivatives = 20, .sheet = {1}, .block = ThresholdSet{1, 2}, .normalization = normalization};
    const std::vector<Estimate> derivatives = at(model, center, query);
    query.derivatives = 0;
    std::vector<MatrixXcd> sums(21, MatrixXcd::Zero(4, 4));
    for (int i = 0; i < 200; ++i) {
      const Complex step = std::polar(1.2, kPi * i / 100);
      const MatrixXcd value = at(model, center + step, query)[0].value;
      for (int n = 0; n <= 20; ++n) sums[n] += value * (std::tgamma(n + 1) / 200 / std::pow(step, n));
    }
    for (int n = 0; n <= 20; ++n)
      EXPECT_LT(distance(derivatives.at(n).value, sums[n]), 1e-11 * std::tgamma(n + 1)) << n;
  }
}

TEST(SMatrix, IsSmoothAtEveryInteriorEigenvalue) {
  const Model model = solved(obstacle(), 10);
  for (const auto& [lambda, error] : interior_eigenvalues(model)) {
    if (lambda == 0 || lambda > 10) continue;
    const std::vector<Estimate> beside = at(model, lambda + 1e-6, {.derivatives = 2});
    const std::vector<Estimate> there = at(model, lambda, {.derivatives = 1});
    for (int n = 0; n < 2; ++n)
      EXPECT_LT(distance(there.at(n).value, beside[n].value - 1e-6 * beside[n + 1].value), 1e-8);
  }
}

TEST(SMatrix, DoesNotDependOnTheCutOrTheScale) {
  const MatrixXcd expected = at(solved(obstacle(), 7.3), 7.3)[0].value;
  for (const double cut : {0.4, 2.5})
    EXPECT_LT(distance(at(solved(obstacle(), 7.3, 1e-8, 0, {.cut = cut}), 7.3)[0].value, expected), 1e-8);
  for (const double scale : {1e3, 1e-6}) {
    const std::string document =
        channel(2 * scale) +
        fmt::format("obstacles: [{{disk: {{center: [0, {}], radius: {}}}}}]", 0.1 * scale, 0.3 * scale);
    EXPECT_LT(distance(at(solved(document, 7.3 / square(scale)), 7.3 / square(scale))[0].value, expected), 1e-8);
  }
}

TEST(SMatrix, IsNeverEvaluatedOutsideTheBand) {
  EXPECT_THAT(refusal([] { at(solved(obstacle(), 2), 50); }), testing::HasSubstr("outside the model's band"));
}

TEST(Sweep, CanBeStoppedBetweenSlicesAndIsStillOneBlock) {
  const scattering::Model model = solved(obstacle(), 2);
  const scattering::SweepQuery query{.derivatives = 20};
  EXPECT_LT(10 * slice_length(model, query), slice_length(model, {}));
  const std::vector<Complex> lambdas(3 * slice_length(model, query), 1.5);
  int beats = 0;
  const std::vector<scattering::Block> blocks = sweep(model, query, lambdas, [&] { ++beats; });
  EXPECT_EQ(beats, 2);
  ASSERT_EQ(blocks.size(), 1U);
  EXPECT_EQ(blocks[0].size, lambdas.size());
  EXPECT_EQ(blocks[0].matrices[20].entries.back(), blocks[0].matrices[20].entries[3]);
}

TEST(Delay, AtZeroIsTwiceTheVolumeOverTheWidth) {
  const Model model = solved(
      "body: [{polygon: {points: [[0, -1], [0, 1], [-3, 0.4]]}}]\nends: [{at: [0, 0], direction: [1, 0], width: 0.5}]",
      1);
  EXPECT_EQ(at(model, 0, {.delay = true}).size(), 1U);
  for (const double lambda : {0.0, 1e-20, 1e-12})
    EXPECT_NEAR(at(model, lambda, {.delay = true})[0].value(0).real(), 12, 1e-8) << lambda;
}

TEST(Kernels, AllMatchThePivotedSolve) {
  const Model model = solved(kStep, 12, 1e-6, 2);
  std::mt19937 random(1);
  std::uniform_real_distribution<double> uniform(-12, 12);
  std::vector<Complex> points(43);
  for (int i = 0; i < count(points); ++i) points[i] = {uniform(random), i < 24 ? 0 : uniform(random) / 4};
  const ThresholdSet sheet{2};
  const auto evaluate = [&](const scattering::lanes::Kernel* kernel) {
    scattering::SMatrixSeries series(*model.fine, sheet, {0, 1, count(model.fine->channels) - 1}, 3,
                                     Normalization::kAmplitude, kernel);
    Eigen::VectorXcd values(points.size() * series.stride());
    series.evaluate(points, {values.data(), points.size() * series.stride()});
    return values;
  };
  const Eigen::VectorXcd plain = evaluate(nullptr);
  for (const scattering::lanes::Kernel* kernel : scattering::available_kernels()) {
    const Eigen::VectorXcd fast = evaluate(kernel);
    EXPECT_NE(fast, plain) << "every lane fell back to the plain solve";
    EXPECT_LT(((fast - plain).array().abs() / (1 + plain.array().abs())).maxCoeff(), 1e-6) << kernel->name;
  }
}

}  // namespace
}  // namespace waveport::test
