#pragma once

#include <atomic>
#include <condition_variable>
#include <list>
#include <memory>
#include <mutex>

#include "core/common/errors.h"
#include "core/planning/planner.h"
#include "server/runtime/launcher.h"
#include "server/runtime/recent.h"
#include "server/runtime/worker_pool.h"
#include "storage/model_store.h"

namespace waveport::server {

using ModelPointer = std::shared_ptr<const storage::ModelRecord>;

struct ModelHandle {
  ModelPointer record;
  bool cached = true;

  [[nodiscard]] const scattering::Model& model() const { return record->model; }
};

/// A model, and the range of Re λ that it answers for a query.
struct Segment : scattering::Interval {
  ModelHandle handle;

  [[nodiscard]] const scattering::Model& model() const { return handle.model(); }
};

/// Gives models from memory or from disk, and has workers solve the rest. Requests that have the same task share
/// one solve, which stops when the last of them has gone. A request never joins a larger solve than its own, whose
/// length or failure it would inherit.
class ModelCache {
  struct Solve;

 public:
  struct Counts {
    std::atomic<std::int64_t> memory_hits, disk_hits, solves, failed_solves, evictions;
  };

  /// What a solve has given since it was last asked.
  struct News {
    std::vector<ModelPointer> models;
    std::shared_ptr<const worker::Channels> channels;
    std::string stage;
    double fraction = 0;
    bool finished = false;
  };

  /// One request's interest in a solve.
  class Subscription {
   public:
    Subscription(ModelCache& cache, std::shared_ptr<Solve> solve) : cache_(cache), solve_(std::move(solve)) {}
    ~Subscription();
    Subscription(const Subscription&) = delete;
    Subscription& operator=(const Subscription&) = delete;

    /// Throws what the solve threw, once it has given all the models before that.
    [[nodiscard]] News news();

   private:
    ModelCache& cache_;
    std::shared_ptr<Solve> solve_;
    std::size_t seen_ = 0;
  };

  ModelCache(storage::ModelStore& store, WorkerPool& pool, Launcher& launcher, std::size_t memory_bytes)
      : store_(store), pool_(pool), launcher_(launcher), hot_(memory_bytes) {}
  ~ModelCache() { stop(); }
  ModelCache(const ModelCache&) = delete;
  ModelCache& operator=(const ModelCache&) = delete;

  /// The stored models of a domain that answer the request, or parts of it, by rising λ in the unit frame.
  [[nodiscard]] std::vector<Segment> find(const std::string& identity, const planning::Request& request);
  /// `identity` is that of the domain that `source` describes. The task is one of those for `request`. Throws Busy if
  /// the queue is full.
  [[nodiscard]] std::unique_ptr<Subscription> subscribe(const std::string& identity, const v1::Domain& source,
                                                        const planning::Task& task, const planning::Request& request,
                                                        const Call& call);
  /// Returns when some solve has news since the last call with this `mark`, or after a moment.
  void await_news(std::uint64_t& mark);

  /// Throws NotFound.
  [[nodiscard]] ModelHandle get(const std::string& id);
  /// What a domain's windows were solved from.
  [[nodiscard]] std::optional<v1::Domain> source(const std::string& identity);
  void remove(const std::string& id);

  /// Abandons every solve, waits for their workers to end, and starts no more.
  void stop();

  [[nodiscard]] const Counts& counts() const { return counts_; }
  [[nodiscard]] double worker_memory() const { return launcher_.options().memory_bytes; }
  /// How many solves can run at full speed at once. Each uses two cores.
  [[nodiscard]] int lanes() const {
    return launcher_.options().shares_cores ? std::max(pool_.places() / 2, 1) : pool_.places();
  }

 private:
  ModelPointer find_hot(const std::string& identity, const std::function<bool(const scattering::Validity&)>& is_fit);
  /// From memory or from disk; null if it is gone.
  ModelPointer load(const std::string& id);
  ModelPointer keep(storage::ModelRecord record);
  void start(const std::shared_ptr<Solve>& solve, const v1::Domain& source, const Call& call);
  void run(const std::shared_ptr<Solve>& solve, const worker::Task& task, WorkerPool::Ticket& ticket);
  void store(Solve& solve, const worker::Task& task, const std::string& bytes);
  /// Changes a solve, and wakes those who wait.
  void announce(const std::function<void()>& change);

  storage::ModelStore& store_;
  WorkerPool& pool_;
  Launcher& launcher_;
  Counts counts_{};
  std::mutex mutex_;
  std::condition_variable changed_;
  std::uint64_t announcements_ = 0;
  Recent<storage::ModelRecord> hot_;
  std::list<std::shared_ptr<Solve>> solves_;
  int threads_ = 0, waiters_ = 0;
  std::atomic<bool> stopping_ = false;
};

}  // namespace waveport::server
