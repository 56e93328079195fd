#include <random>

#include "core/common/bracket.h"
#include "tests/core/support.h"

namespace waveport::test {
namespace {

using resonance::Box;
using resonance::Kind;
using resonance::Zero;
using Sheets = std::vector<scattering::ThresholdSet>;

const std::string kCavity =
    "body: [{disk: {center: [0, 0], radius: 2}}]\nends: [{at: [1.8, 0], direction: [1, 0], width: 2}]";

std::vector<Zero> zeros_in(const scattering::Model& model, const Box& region, const Sheets& sheets) {
  const resonance::SearchResult result = resonance::search(model, {region, sheets, model.validity.tolerance});
  EXPECT_TRUE(result.doubts.empty()) << result.doubts[0].reason;
  return result.zeros;
}

void expect_same(const std::vector<Zero>& a, std::vector<Zero> b) {
  ASSERT_EQ(a.size(), b.size());
  for (const Zero& zero : a) {
    const auto twin = std::ranges::find_if(b, [&](const Zero& other) {
      return std::abs(other.lambda - zero.lambda) < 1e-9 && other.sheet == zero.sheet && other.kind == zero.kind;
    });
    ASSERT_NE(twin, b.end()) << zero.lambda;
    b.erase(twin);
  }
}

TEST(Search, MissesNoResonance) {
  const scattering::Model model = solved(kCavity, 14, 1e-8, 3);
  std::mt19937 random(5);
  const auto between = [&](double low, double high) { return std::uniform_real_distribution(low, high)(random); };
  std::size_t seen = 0;
  for (int trial = 0; trial < 20; ++trial) {
    const Sheets sheets = std::array<Sheets, 4>{{{}, {{1}}, {{2}, {1, 2}}, {{1, 3}}}}[trial % 4];
    const Box whole{{between(-3, 5), between(-2, 0.5)}, {between(6, 13), between(0.6, 3)}};
    const double x = between(whole.low.real(), whole.high.real());
    const double y = between(whole.low.imag(), whole.high.imag());
    const bool upright = trial % 3 == 0;
    std::vector<Zero> halves =
        zeros_in(model, {whole.low, upright ? Complex(x, whole.high.imag()) : Complex(whole.high.real(), y)}, sheets);
    for (const Zero& zero :
         zeros_in(model, {upright ? Complex(x, whole.low.imag()) : Complex(whole.low.real(), y), whole.high}, sheets))
      halves.push_back(zero);
    expect_same(zeros_in(model, whole, sheets), halves);

    std::vector<Zero> mirrored =
        zeros_in(model, {{whole.low.real(), -whole.high.imag()}, {whole.high.real(), -whole.low.imag()}}, sheets);
    for (Zero& zero : mirrored) zero.lambda = std::conj(zero.lambda);
    expect_same(halves, mirrored);
    seen += halves.size();
  }
  EXPECT_GT(seen, 60U);
}

TEST(Search, FindsPolesOfSInBothHalfPlanesAndListsOneOnACornerOnce) {
  const scattering::Model model = solved(kCavity, 8);
  const std::vector<Zero> zeros = zeros_in(model, {{0, -1}, {5, 1}}, {{1}});
  ASSERT_GE(zeros.size(), 6U);
  for (const Zero& zero : zeros) {
    // S on the physical sheet is the inverse, by another route than the determinant's.
    if (zero.kind == Kind::kResonance) {
      EXPECT_LT(std::abs(at(model, zero.lambda, {.block = zero.sheet})[0].value(0)), 1e-9);
    }
    EXPECT_EQ(zeros_in(model, {zero.lambda, zero.lambda + Complex(0.01, 0.01)}, {{1}}).size(), 1U);
    EXPECT_EQ(zeros_in(model, {zero.lambda - Complex(0.01, 0.01), zero.lambda}, {{1}}).size(), 1U);
  }
}

TEST(Search, FindsNothingInAnEmptyChannel) {
  for (const char* wall : {"neumann", "dirichlet"}) {
    const scattering::Model model = solved(channel() + "wall: " + wall, 12, 1e-8, 2);
    EXPECT_TRUE(zeros_in(model, {{-2, -1}, {11, 1}}, {{}, {1}, {2}, {1, 2}}).empty());
  }
}

TEST(Search, FindsABoundStateAndAVirtualStateAMillionthFromAThreshold) {
  for (const double depth : {2e-3, -2e-3}) {
    // A square well of length 1 has q tan(q/2) = γ, with q² = depth − γ². A barrier gives γ < 0.
    const double gamma = bracketed_root(
        [&](double g) {
          const Complex q = std::sqrt(Complex(depth - g * g));
          return (q * std::tan(q / 2.0)).real() - g;
        },
        -0.01, 0.01);
    const scattering::Model model = solved(
        channel(1) +
            fmt::format("wall: dirichlet\nregions: [{{rectangle: {{from: [-0.5, -1], to: [0.5, 1]}}, potential: {}}}]",
                        -depth),
        11);
    const std::vector<Zero> zeros = zeros_in(model, {9, {10.5, 0.5}}, {{}, {1}});
    ASSERT_EQ(zeros.size(), 1U);
    EXPECT_NEAR(zeros[0].lambda.real(), square(kPi) - square(gamma), 1e-11);
    EXPECT_EQ(zeros[0].kind, depth > 0 ? Kind::kTrappedMode : Kind::kVirtualState);
  }
}

TEST(Search, FindsEveryBoundStateOfADeepWellWithANarrowBand) {
  const resonance::SearchQuery query{{-400, -1}, {{}}};
  const scattering::Model model =
      solved(channel(0.1) + "regions: [{rectangle: {from: [-0.5, -1], to: [0.5, 0.5]}, potential: -400}]",
             magnitude_of(query));
  const std::vector<Zero> zeros = zeros_in(model, query.region, query.sheets);
  ASSERT_EQ(zeros.size(), 7U);
  for (int n = 0; n < 7; ++n) {
    const double q = bracketed_root([&](double x) { return x + 2 * std::asin(x / 20) - (n + 1) * kPi; }, 0, 20);
    EXPECT_NEAR(zeros[n].lambda.real(), q * q - 400, zeros[n].error + 1e-11);
    EXPECT_LT(zeros[n].error, 1e-5);
  }
}

TEST(Search, JoinsADoubleZeroAndPartsZerosAMillionthApart) {
  for (const double stretch : {0.0, 5e-8}) {
    const auto zeros = zeros_in(
        solved(fmt::format("body: [{{rectangle: {{from: [0, 0], to: [1, 1 + {}]}}}}]", stretch), 11), {9, 11}, {});
    ASSERT_EQ(zeros.size(), stretch == 0 ? 1U : 2U);
    EXPECT_EQ(zeros[0].multiplicity, stretch == 0 ? 2 : 1);
    EXPECT_NEAR(zeros[0].lambda.real(), square(kPi / (1 + stretch)), 1e-9);
  }
}

TEST(Search, GivesAVeryNarrowWidthToOnePercent) {
  // The width grows as the square of the offset; this is its coefficient, from the reference value at 1e-4.
  const Zero zero = zeros_in(solved(obstacle(0.5, 3e-6), 2.4), {1.5, {2.4, 0.1}}, {{1}}).at(0);
  EXPECT_EQ(zero.kind, Kind::kResonance);
  EXPECT_NEAR(zero.lambda.imag() / (0.25268257 * 9e-12), 1, 0.01);
  EXPECT_LT(zero.im_error, 0.01 * zero.lambda.imag());
  EXPECT_EQ(zeros_in(solved(obstacle(0.5, 0), 2.4), {{1.5, -0.1}, {2.4, 0.1}}, {{1}}).at(0).kind, Kind::kTrappedMode);
}

TEST(Search, DoubtsWhatTheSecondDiscretisationDoesNotConfirm) {
  const scattering::Model model = solved(kCavity, 14, 1e-8, 0, {.order = 1});
  EXPECT_FALSE(resonance::search(model, {{0, {13, 3}}, {{1}}}).doubts.empty());
}

}  // namespace
}  // namespace waveport::test
