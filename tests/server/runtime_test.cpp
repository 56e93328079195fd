#include <gmock/gmock.h>

#include <sys/wait.h>

#include <csignal>
#include <fstream>
#include <future>

#include "core/common/errors.h"
#include "core/common/numbers.h"
#include "core/scattering/r_matrix/r_matrix.h"
#include "server/runtime/job_runner.h"
#include "server/runtime/pending_models.h"
#include "storage/codec/model_codec.h"
#include "tests/scratch.h"

namespace waveport::server {
namespace {

using namespace std::chrono_literals;

scattering::RMatrix::Traces traces_of(const scattering::Model& model) {
  return dynamic_cast<const scattering::RMatrix&>(*model.fine).traces;
}

void wait_until(const std::function<bool()>& done) {
  for (int tries = 0; tries < 60'000 && !done(); ++tries) std::this_thread::sleep_for(1ms);
  ASSERT_TRUE(done());
}

TEST(WorkerPool, ServesAnotherUserBeforeTheRestOfABatch) {
  WorkerPool pool(1, 1);
  std::vector<std::unique_ptr<WorkerPool::Ticket>> batch(50);
  for (auto& ticket : batch) ticket = pool.enter({.user = "ann", .batch = true});
  const auto single = pool.enter({.user = "bob"});
  EXPECT_THROW(static_cast<void>(pool.enter({.user = "cy"})), Busy);
  batch[0].reset();
  EXPECT_NO_THROW(single->wait([] { throw TimedOut("it had to wait"); }));
  EXPECT_EQ(pool.running(), 1);
  EXPECT_EQ(pool.waiting(), 49);
}

std::string worker_program() {
  return std::filesystem::read_symlink("/proc/self/exe").parent_path() / "../bin/waveport-worker";
}

/// Workers that each note their process id in a file as they start.
class Workers : public testing::Test {
 protected:
  Workers() { std::signal(SIGPIPE, SIG_IGN); }

  LaunchOptions options(std::chrono::milliseconds linger) const {
    return {.command = {"sh", "-c", R"(echo $$ >>"$1"; exec "$0")", worker_program(), scratch.file("ids")},
            .linger = linger};
  }

  std::vector<pid_t> started() const {
    std::ifstream ids(scratch.file("ids"));
    return {std::istream_iterator<pid_t>(ids), {}};
  }

  static scattering::Model solve(Launcher& launcher, const std::string& document) {
    worker::Task task;
    task.mutable_domain()->set_document(document);
    task.set_validity(storage::encode(scattering::Validity{20, 1e-3}));
    task.mutable_solve()->set_accepted(1e-3);
    std::string bytes;
    launcher.run(task, {}, 1, [&](const worker::Report& report) {
      if (report.has_model()) bytes = report.model();
    });
    return storage::decode_model(bytes).value();
  }

  static constexpr const char* kPlane =
      "{body: [{disk: {center: [0, 0], radius: 2}}], ends: [{at: [0, 0], direction: [1, 0], width: 1}]}";
  static constexpr const char* kSolid = "{body: [{ball: {center: [0, 0, 0], radius: 1}}]}";
  test::Scratch scratch;
};

TEST_F(Workers, AnswerAlikeWhateverTheySolvedBefore) {
  Launcher launcher(options(1h));
  const scattering::Model plane = solve(launcher, kPlane);
  EXPECT_EQ(traces_of(solve(launcher, kPlane)), traces_of(plane));
  EXPECT_EQ(started().size(), 1U);
  const scattering::Model solid = solve(launcher, kSolid);
  EXPECT_EQ(traces_of(solve(launcher, kPlane)), traces_of(plane));
  Launcher fresh(options(0ms));
  EXPECT_EQ(solve(fresh, kSolid).fine_provenance.unknowns, solid.fine_provenance.unknowns);
}

TEST_F(Workers, AreReplacedAfterAFailureOrADeath) {
  Launcher launcher(options(1h));
  EXPECT_THROW(solve(launcher, "nonsense"), InvalidInput);
  solve(launcher, kPlane);
  kill(started().at(1), SIGKILL);
  siginfo_t ended{};
  waitid(P_PID, started().at(1), &ended, WEXITED | WNOWAIT);
  solve(launcher, kPlane);
  EXPECT_EQ(started().size(), 3U);
}

TEST_F(Workers, EndWhenNoTaskFollows) {
  Launcher launcher(options(20ms));
  solve(launcher, kPlane);
  wait_until([&] { return kill(started().at(0), 0) != 0; });
}

/// With the real worker and a real database.
class Cache : public testing::Test {
 protected:
  Cache() {
    std::signal(SIGPIPE, SIG_IGN);
    source.set_document("ends: [{at: [0, 0], direction: [1, 0], width: 1}]");
  }

  ModelHandle get(const Call& call = {}, double band = 20) {
    const domain::Domain domain = domain::read_domain({source.document()});
    PendingModels pending(cache, domain, source, {.window = {{0, band}}, .band = band, .tolerance = 1e-6}, call);
    pending.start();
    return pending.all().at(0).handle;
  }

  storage::Database database{""};
  storage::ModelStore store{database, 1 << 30};
  WorkerPool pool{2, 100};
  // A slow start leaves time for others to join a solve, or to leave it.
  Launcher launcher{{.command = {"sh", "-c", R"(sleep 1; exec "$0")", worker_program()}}};
  ModelCache cache{store, pool, launcher, 1 << 20};
  v1::Domain source;
};

TEST_F(Cache, SolvesOnceForManyAtTheSameTime) {
  std::vector<std::future<ModelHandle>> handles(32);
  for (auto& handle : handles) handle = std::async(std::launch::async, [&] { return get(); });
  std::set<std::string> ids;
  for (auto& handle : handles) ids.insert(handle.get().record->id);
  EXPECT_EQ(ids.size(), 1U);
  EXPECT_EQ(cache.counts().solves, 1);
  EXPECT_TRUE(get().cached);
}

TEST_F(Cache, StopsASolveOnlyWhenNobodyWaitsForIt) {
  std::atomic<int> waiting = 0;
  const Call impatient{.check = [] { throw Cancelled("gone"); }};
  EXPECT_THROW(get(impatient), Cancelled);
  wait_until([&] { return pool.running() == 0; });
  EXPECT_EQ(cache.counts().solves, 0);

  auto patient = std::async(std::launch::async, [&] { return get({.check = [&] { ++waiting; }}); });
  wait_until([&] { return waiting > 0; });
  EXPECT_THROW(get(impatient), Cancelled);
  EXPECT_FALSE(patient.get().cached);
}

TEST_F(Cache, DoesNotMakeASmallRequestWaitForALargerOne) {
  std::atomic<int> waiting = 0;
  auto large = std::async(std::launch::async, [&] { return get({.check = [&] { ++waiting; }}, 300); });
  wait_until([&] { return waiting > 0; });
  EXPECT_EQ(get().model().validity.band, 20);
  EXPECT_GE(large.get().model().validity.band, 300);
}

TEST(JobRunner, TakesTurnsBetweenUsersAndRunsInOneServerOnly) {
  const test::Scratch scratch;
  storage::Database database("");
  storage::JobStore store(database);
  const std::string large = store.submit("ann", "", "a", 20, 100).id;
  const std::string small = store.submit("bob", "", "b", 2, 100).id;
  std::mutex mutex;
  std::string order;
  const JobRunner::Reader reader = [&](const std::string& request) {
    return [&, request](int item, const Call& /*call*/) {
      std::this_thread::sleep_for(20ms);
      const std::lock_guard lock(mutex);
      order += request;
      return storage::ItemRecord{.item = item};
    };
  };
  {
    const JobRunner first(store, reader, {.lock_path = scratch.file("lock")});
    const JobRunner second(store, reader, {.lock_path = scratch.file("lock")});
    wait_until([&] { return store.get(large).value().is_done() && store.get(small).value().is_done(); });
  }
  EXPECT_EQ(order.size(), 22U);
  EXPECT_LT(order.rfind('b'), 10U) << order;
}

}  // namespace
}  // namespace waveport::server
