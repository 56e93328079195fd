#include "core/planning/refinement.h"
#include "core/common/errors.h"
#include "tests/core/support.h"

namespace waveport::test {
namespace {

using scattering::Stop;

struct State {
  double excess;
  scattering::Shortfall limit;
};

/// Refines through the given excesses, and returns why it stopped and at which.
std::pair<Stop, double> through(const std::vector<double>& excesses, int most_steps = 3) {
  State state{excesses[0]};
  std::size_t next = 1;
  const Stop stop =
      planning::refine(state, most_steps, [&](const State& /*last*/) { return State{excesses.at(next++)}; }).stop;
  return {stop, state.excess};
}

template <typename Failure>
std::pair<Stop, double> failing_with() {
  State state{100};
  const auto finer = [](const State& last) { return last.excess == 100 ? State{10} : throw Failure("no"); };
  const Stop stop = planning::refine(state, 3, finer).stop;
  return {stop, state.excess};
}

TEST(Refinement, StopsWhenItMeetsStallsOrRunsOutOfSteps) {
  EXPECT_EQ(through({0.9}), std::pair(Stop::kMet, 0.9));
  EXPECT_EQ(through({50, 4, 1}), std::pair(Stop::kMet, 1.0));
  EXPECT_EQ(through({1.1, 0.9}), std::pair(Stop::kMet, 0.9));
  EXPECT_EQ(through({50, 4, 7}), std::pair(Stop::kStalled, 7.0));
  EXPECT_EQ(through({1e3, 1e2, 10}, 2), std::pair(Stop::kFinest, 10.0));
}

TEST(Refinement, NeverTakesAnUnknownExcessForAMetOneOrForAStall) {
  EXPECT_EQ(through({kInfinity, kInfinity, 0.5}), std::pair(Stop::kMet, 0.5));
  EXPECT_EQ(through({kInfinity, kInfinity}, 1), std::pair(Stop::kFinest, kInfinity));
}

TEST(Refinement, DoesNotTryPastAKnownLimit) {
  State state{5, scattering::fixed_by_request()};
  EXPECT_EQ(planning::refine(state, 3, [](const State& /*last*/) { return State{0}; }).stop, Stop::kFixed);
  EXPECT_EQ(state.excess, 5);
}

TEST(Refinement, KeepsTheLastStateWhenAStepFails) {
  EXPECT_EQ(failing_with<MemoryExceeded>(), std::pair(Stop::kMemory, 10.0));
  EXPECT_EQ(failing_with<LimitExceeded>(), std::pair(Stop::kLimit, 10.0));
  EXPECT_EQ(failing_with<SolveFailed>(), std::pair(Stop::kLimit, 10.0));
}

TEST(Refinement, SwallowsNeitherABrokenInvariantNorACancellation) {
  State state{5};
  const auto broken = [](const State& last) {
    require(last.excess < 0, "the excess is negative");
    return last;
  };
  EXPECT_THROW(static_cast<void>(planning::refine(state, 3, broken)), BrokenInvariant);
  EXPECT_THROW(failing_with<Cancelled>(), Cancelled);
}

TEST(NextTolerance, ClimbsFixedStepsAsFarAsTheMissNeeds) {
  scattering::Model model{.validity = {.tolerance = 1e-6}};
  EXPECT_DOUBLE_EQ(planning::next_tolerance(model, 1e-6, 30).tolerance, 1e-8);
  EXPECT_DOUBLE_EQ(planning::next_tolerance(model, 1e-6, 3000).tolerance, 1e-10);
  model.validity.tolerance = planning::next_tolerance(model, 1e-6, 30).tolerance;
  model.validity.tolerance = planning::next_tolerance(model, 1e-6, 2).tolerance;
  EXPECT_DOUBLE_EQ(model.validity.tolerance, 1e-10);
  EXPECT_EQ(planning::next_tolerance(model, 1e-6, 2).limit.stop, Stop::kFinest);
}

TEST(NextTolerance, GoesOnAfterAWindowStalledButNotAfterItMetALimit) {
  scattering::Model model{.validity = {.tolerance = 1e-6}, .shortfall = {Stop::kStalled}};
  EXPECT_FALSE(planning::next_tolerance(model, 1e-6, 30).limit);
  model.shortfall.stop = Stop::kMemory;
  EXPECT_EQ(planning::next_tolerance(model, 1e-6, 30).limit.stop, Stop::kMemory);
}

}  // namespace
}  // namespace waveport::test
