// The parts that decide how work is divided, with no solver and no server.
#include "core/planning/planner.h"
#include "core/planning/revision.h"
#include "tests/core/support.h"

namespace waveport::test {
namespace {

using planning::Planner;
using planning::Request;
using planning::Task;
using scattering::Interval;
using scattering::Validity;
using scattering::Window;

constexpr const char* kSquare = "body: [{rectangle: {from: [0, 0], to: [1, 1]}}]\n";
constexpr const char* kLossySquare =
    "body: [{rectangle: {from: [0, 0], to: [1, 1]}}]\nregions: [{disk: {center: [0.5, 0.5], radius: 0.2}, density: "
    "1+0.1i}]";
constexpr const char* kCube = "body: [{box: {from: [0, 0, 0], to: [1, 1, 1]}}]\n";

Validity window(double low, double high, double tolerance = 1e-8) {
  return {.band = high, .tolerance = tolerance, .window = Window{{low, high}}};
}

std::vector<Interval> parts_of(const Request& request, const std::vector<Validity>& stored) {
  std::vector<Interval> parts;
  for (const planning::Choice& choice : choose_models(request, stored)) {
    EXPECT_TRUE(served(stored[choice.model], request).contains(choice.part));
    parts.push_back(choice.part);
  }
  return parts;
}

TEST(WeylEstimate, FollowsWeylsLaw) { EXPECT_NEAR(planning::WeylEstimate(read(kSquare)).below(4000 * kPi), 1000, 1); }

TEST(Tasks, CoverExactlyTheGapsBetweenStoredWindows) {
  const Request request{.window = {{1e4, 9e4}}, .band = 9e4, .tolerance = 1e-8};
  const std::vector<Interval> have = parts_of(request, {window(2e4, 3e4), window(2.5e4, 5e4), window(6e4, 7e4, 1e-4)});
  EXPECT_EQ(have, (std::vector<Interval>{{2e4, 3e4}, {3e4, 5e4}}));
  double width = 0;
  for (const Task& task : Planner(read(kSquare)).tasks_for(request, gaps_in(request, have), 2)) {
    EXPECT_TRUE(task.target.window->high <= 2e4 || task.target.window->low >= 5e4);
    width += task.target.window->width();
  }
  EXPECT_NEAR(width, 5e4, 1e-6);
}

TEST(Tasks, ForPointsThatMissedAreNeverADisk) {
  Request request{.window = {{3, 40}}, .band = 40, .tolerance = 1e-10, .points = {3, 40}};
  const Planner planner(read(kSquare));
  EXPECT_FALSE(planner.tasks_for(request, {request.window}, 2).at(0).target.window);
  request.accepted = 1e-8;
  const std::vector<Task> tasks = planner.tasks_for(request, {request.window}, 2);
  ASSERT_EQ(tasks.size(), 1U);
  EXPECT_TRUE(tasks[0].target.window);
  EXPECT_EQ(tasks[0].accepted, 1e-8);
}

TEST(Windows, CostInProportionToTheirEigenvaluesAndLonePointsASolveEach) {
  const Planner planner(read(kSquare));
  const planning::Costs costs{20, 10, 150};
  EXPECT_NEAR(planner.divide({window(1e5, 3e5)}, costs).vectors / planner.divide({window(1e5, 1.2e5)}, costs).vectors,
              10, 0.5);
  Task task{.target = window(1e5, 3e5), .points = {1e5, 2e5, 3e5}};
  task.target.searchable = false;
  const planning::Division sparse = planner.divide(task, costs);
  ASSERT_EQ(sparse.windows.size(), 3U);
  for (const Validity& each : sparse.windows) EXPECT_TRUE(each.window->is_point());
}

TEST(Validity, IsNotTrustedFromBeforeAFixOrWithLessMemoryThanThereIsNow) {
  const Validity stored{.band = 100, .tolerance = 1e-8, .memory = 1e9};
  EXPECT_TRUE(answers(stored, Request{.band = 50, .tolerance = 1e-8, .memory = 1e9}));
  EXPECT_FALSE(answers(stored, Request{.band = 50, .tolerance = 1e-8, .memory = 2e9}));
  EXPECT_FALSE(answers(stored, Request{.band = 50, .tolerance = 1e-8, .oldest_revision = 1}));
}

/// Half of the requests end within a few percent of the edge of a stored model, where the comparison is delicate.
Request random_request(Draw& draw, const std::vector<Validity>& stored) {
  const auto chance = [&](double share) { return draw(0, 1) < share; };
  double high = std::pow(10, draw(0.5, 4));
  if (!stored.empty() && chance(0.5))
    high = stored[static_cast<int>(draw(0, count(stored)))].band * (chance(0.2) ? 1 : draw(0.85, 1.02));
  Request request{.window = {{high * draw(-0.2, 1), high}, chance(0.5) ? 0 : high * std::pow(10, draw(-4, -0.5))},
                  .tolerance = chance(0.5) ? 1e-4 : 1e-8,
                  .depth = chance(0.2) ? 2 : 0,
                  .searches = chance(0.5),
                  .derivatives = chance(0.3) ? 2 : 0,
                  .fixed_band = chance(0.1),
                  .descending = chance(0.3),
                  .oldest_revision = chance(0.1) ? planning::kSolverRevision : 0};
  if (!request.searches && chance(0.7)) {
    request.points.resize(static_cast<int>(std::pow(10, draw(0, 2.5))));
    for (double& point : request.points) point = draw(request.window.low, high);
    std::ranges::sort(request.points);
    request.window = {{request.points.front(), request.points.back()}, request.window.height};
    if (!request.fixed_band && chance(0.2)) request.accepted = 100 * request.tolerance;
  }
  request.band = request.window.modulus() * (request.searches || request.fixed_band ? scattering::kSearchRoom : 1);
  return request;
}

/// What a worker would store for a task.
std::vector<Validity> solved_for(const Task& task, const Planner& planner, Draw& draw) {
  const Task& taken = task.fallback && draw(0, 1) < 0.1 ? Task{*task.fallback} : task;
  std::vector<Validity> models = taken.target.window
                                     ? planner.divide(taken, {draw(1, 50), draw(2, 40), draw(10, 200)}).windows
                                     : std::vector{taken.target};
  for (Validity& model : models) model.revision = planning::kSolverRevision;
  return models;
}

class RandomRequests : public testing::TestWithParam<int> {};

TEST_P(RandomRequests, AreAlwaysCoveredWhateverIsStoredAndAreThenNeverSolvedAgain) {
  const Planner planner(read(std::array{kSquare, kLossySquare, kCube}.at(GetParam())));
  int shared = 0;
  for (int seed = 0; seed < 300; ++seed) {
    Draw draw(seed);
    std::vector<Validity> stored;
    for (int turn = 0; turn < 8; ++turn) {
      const Request request = random_request(draw, stored);
      std::vector<Interval> have = parts_of(request, stored);
      const std::vector<Interval> gaps = gaps_in(request, have);
      if (gaps.empty()) continue;
      shared += have.empty() ? 0 : 1;
      for (const Task& task : planner.tasks_for(request, gaps, 1 + seed % 4)) {
        // The cache takes a model that fulfils a task in place of solving it.
        const auto known =
            std::ranges::find_if(stored, [&](const Validity& model) { return fulfils(model, task, request); });
        for (const Validity& model : known != stored.end() ? std::vector{*known} : solved_for(task, planner, draw)) {
          ASSERT_FALSE(served(model, request).is_empty());
          have.push_back(served(model, request));
          stored.push_back(model);
        }
      }
      ASSERT_THAT(gaps_in(request, have), testing::IsEmpty());
      ASSERT_THAT(gaps_in(request, parts_of(request, stored)), testing::IsEmpty());
    }
  }
  EXPECT_GT(shared, 50) << "too few requests were answered partly from the cache";
}

INSTANTIATE_TEST_SUITE_P(Domains, RandomRequests, testing::Range(0, 3));

}  // namespace
}  // namespace waveport::test
