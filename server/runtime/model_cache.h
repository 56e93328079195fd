#pragma once

#include <atomic>
#include <condition_variable>
#include <list>
#include <memory>

#include "server/runtime/launcher.h"
#include "server/runtime/recent.h"
#include "server/runtime/worker_pool.h"
#include "storage/model_store.h"

namespace waveport::server {

using ModelPointer = std::shared_ptr<const storage::ModelRecord>;

struct Lease {
  ModelPointer record;
  bool cached = true;

  [[nodiscard]] const scattering::Model& model() const { return record->model; }
};

/// Gives models from memory, from disk, or from a worker. Requests that one solve covers share it, and it stops
/// when the last of them has gone.
class ModelCache {
 public:
  struct Counts {
    std::atomic<std::int64_t> memory_hits, disk_hits, solves, failed_solves, evictions;
  };

  ModelCache(storage::ModelStore& store, WorkerPool& pool, Launcher& launcher, std::size_t memory_bytes)
      : store_(store), pool_(pool), launcher_(launcher), hot_(memory_bytes) {}
  ~ModelCache() { stop(); }
  ModelCache(const ModelCache&) = delete;
  ModelCache& operator=(const ModelCache&) = delete;

  /// `identity` is that of the domain that `source` describes. If it must be solved, that is over at least `band`.
  [[nodiscard]] Lease get(const std::string& identity, const v1::Domain& source, const scattering::Coverage& wanted,
                          double band, const Call& call);
  /// Throws NotFound.
  [[nodiscard]] Lease get(const std::string& id);
  void remove(const std::string& id);

  /// Abandons every solve, waits for their workers to end, and starts no more.
  void stop();

  [[nodiscard]] const Counts& counts() const { return counts_; }

 private:
  struct Flight;

  ModelPointer find_hot(const std::string& identity, const scattering::Coverage& wanted);
  ModelPointer keep(storage::ModelRecord record);
  std::shared_ptr<Flight> start(const std::string& identity, const v1::Domain& source,
                                const scattering::Coverage& wanted, const Call& call);
  void fly(const std::shared_ptr<Flight>& flight, const worker::Task& task, WorkerPool::Ticket& ticket);
  void land(const std::shared_ptr<Flight>& flight, const std::string& bytes);
  ModelPointer await(const std::shared_ptr<Flight>& flight, const Call& call);

  storage::ModelStore& store_;
  WorkerPool& pool_;
  Launcher& launcher_;
  Counts counts_{};

  std::mutex mutex_;
  std::condition_variable changed_;
  Recent<storage::ModelRecord> hot_;
  std::list<std::shared_ptr<Flight>> flights_;
  int threads_ = 0;
  std::atomic<bool> stopping_ = false;
};

}  // namespace waveport::server
