#include "core/scattering/r_matrix/r_matrix.h"
#include "core/studies/design.h"
#include "core/studies/track.h"
#include "tests/core/support.h"

namespace waveport::test {
namespace {

/// A family whose zeros are given by formulas, so that the paths are known exactly.
study::Family family_of(const std::function<std::vector<Complex>(const study::Parameters&)>& zeros) {
  return {[zeros](const study::Parameters& parameters, const resonance::Box& region, const auto& /*sheets*/) {
    study::Family::Found found{
        std::make_shared<scattering::Model>(scattering::Model{std::make_shared<scattering::RMatrix>()})};
    for (const Complex lambda : zeros(parameters)) {
      if (region.contains(lambda)) found.result.zeros.push_back({lambda, 1e-12});
    }
    return found;
  }};
}

TEST(Track, KeepsPathsApartThroughAnAvoidedCrossing) {
  const auto family = family_of([](const study::Parameters& p) {
    const double half_gap = std::hypot(p[0], 0.02);
    return std::vector<Complex>{{5 - half_gap, 1}, {5 + half_gap, 1}};
  });
  const study::TrackResult result = study::track(family, {-1, -0.3, 0.4, 1}, {0, {10, 3}}, {{}});
  ASSERT_EQ(result.paths.size(), 2U);
  EXPECT_GT(result.values, 4);
  for (const study::TrackPoint& point : result.paths[0]) EXPECT_LT(point.sighting.zero.lambda.real(), 5);
  EXPECT_EQ(result.paths[0].back().parameter, 1);
}

TEST(Track, GivesTwoPathsThroughAnExceptionalPoint) {
  for (const double meeting : {0.0, 0.05, 0.1234, -0.3}) {
    const auto family = family_of([&](const study::Parameters& p) {
      const Complex half_gap = 0.3 * std::sqrt(Complex(p[0] - meeting + 1e-13));
      return std::vector<Complex>{Complex(5, 1) - half_gap, Complex(5, 1) + half_gap};
    });
    const study::TrackResult result = study::track(family, {-1, -0.3, 0.4, 1}, {0, {10, 3}}, {{}});
    ASSERT_EQ(result.paths.size(), 2U) << meeting;
    for (const auto& path : result.paths) EXPECT_EQ(path.back().parameter - path.front().parameter, 2);
    EXPECT_THAT(result.incomplete, testing::IsEmpty());
  }
}

TEST(Track, StartsAndEndsAtTheRegionsEdge) {
  const auto family =
      family_of([](const study::Parameters& p) { return std::vector<Complex>{{p[0] + 0.01 * square(p[0]), 1}}; });
  const study::TrackResult result = study::track(family, {-3, 2, 7, 12}, {0, {10, 3}}, {{}});
  ASSERT_EQ(result.paths.size(), 1U);
  EXPECT_NEAR(result.paths[0].front().sighting.zero.lambda.real(), 0, 1e-5);
  EXPECT_NEAR(result.paths[0].back().sighting.zero.lambda.real(), 10, 1e-5);
}

TEST(Design, StepsAroundInvalidShapesAndGivesTheNearestPointToAnUnreachableTarget) {
  const auto family = family_of([](const study::Parameters& p) {
    if (p[0] < 0.15 || std::abs(p[0] - 0.65) < 0.03) throw InvalidInput("no such shape");
    return std::vector<Complex>{{2 + square(p[0]), 0.1 * p[1]}};
  });
  study::DesignResult result = study::design(family, {{{0.1, 0.5}, {0, 0}, {1, 1}}, {{2.64, -0.03}}});
  EXPECT_TRUE(result.converged);
  EXPECT_NEAR(result.parameters[0], 0.8, 1e-7);
  EXPECT_LE(std::abs(result.slopes[0][1].value - Complex(0, -0.1)), result.slopes[0][1].error);
  result = study::design(family, {{{0.8, 0.5}, {0, 0}, {1, 1}}, {{3.2, 0.03}}});
  EXPECT_FALSE(result.converged);
  EXPECT_NEAR(result.distance, 0.2, 1e-6);
}

}  // namespace
}  // namespace waveport::test
