// The parts that decide how work is divided, each alone.
#include "core/planning/planner.h"
#include "core/planning/windows.h"
#include "tests/core/support.h"

namespace waveport::test {
namespace {

using scattering::Interval;
using scattering::Validity;
using scattering::Window;

constexpr const char* kSquare = "body: [{rectangle: {from: [0, 0], to: [1, 1]}}]";

Validity window(double low, double high, double tolerance = 1e-8) {
  return {.band = high, .tolerance = tolerance, .window = Window{{low, high}}};
}

TEST(WeylEstimate, FollowsWeylsLaw) { EXPECT_NEAR(planning::WeylEstimate(read(kSquare)).below(4000 * kPi), 1000, 1); }

TEST(Orders, CoverExactlyTheGapsBetweenStoredWindows) {
  const planning::Demand demand{window(1e4, 9e4)};
  const std::vector stored{window(2e4, 3e4), window(2.5e4, 5e4), window(6e4, 7e4, 1e-4)};
  std::vector<Interval> have;
  for (const planning::Choice& choice : choose_models(demand, stored)) have.push_back(choice.part);
  EXPECT_EQ(have, (std::vector<Interval>{{2e4, 3e4}, {3e4, 5e4}}));
  double ordered = 0;
  for (const planning::Order& order :
       orders_for(demand, gaps_in(demand, have), planning::WeylEstimate(read(kSquare)), tuning_for(2), 2)) {
    EXPECT_TRUE(order.coverage.window->high <= 2e4 || order.coverage.window->low >= 5e4);
    ordered += order.coverage.window->width();
  }
  EXPECT_NEAR(ordered, 5e4, 1e-6);
}

TEST(Windows, CostInProportionToTheirEigenvaluesAndLonePointsASolveEach) {
  const planning::WeylEstimate weyl(read(kSquare));
  const planning::Costs costs{20, 10, 150};
  const double ratio =
      divide(window(1e5, 3e5), {}, weyl, costs).vectors / divide(window(1e5, 1.2e5), {}, weyl, costs).vectors;
  EXPECT_NEAR(ratio, 10, 0.5);
  Validity span = window(1e5, 3e5);
  span.searchable = false;
  const planning::Division sparse = divide(span, {1e5, 2e5, 3e5}, weyl, costs);
  ASSERT_EQ(sparse.windows.size(), 3U);
  for (const Validity& each : sparse.windows) EXPECT_TRUE(each.window->is_point());
}

TEST(Validity, IsNotTrustedFromBeforeAFixOrWithLessMemoryThanThereIsNow) {
  Validity stored{.band = 100, .tolerance = 1e-8, .memory = 1e9};
  EXPECT_TRUE(stored.includes({.band = 50, .tolerance = 1e-8, .memory = 1e9}));
  EXPECT_FALSE(stored.includes({.band = 50, .tolerance = 1e-8, .memory = 2e9}));
  EXPECT_FALSE(stored.includes({.band = 50, .tolerance = 1e-8, .revision = 1}));
}

}  // namespace
}  // namespace waveport::test
