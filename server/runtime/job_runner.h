#pragma once

#include <atomic>
#include <condition_variable>
#include <deque>
#include <list>
#include <map>
#include <memory>
#include <thread>

#include "server/runtime/call.h"
#include "server/runtime/child.h"
#include "storage/job_store.h"

namespace waveport::server {

/// Runs stored jobs, one item to a thread, taking turns between users and then between each user's jobs.
///
/// The database is the only record of what is to be done, so whatever a crash interrupts is simply done again. Of
/// the servers on one cache, only the one that holds the lock file runs jobs; another takes over when it ends.
class JobRunner {
 public:
  /// Does the items of one job. It reports their failures in the record, and throws only Cancelled.
  using Performer = std::function<storage::ItemRecord(int item, const Call& call)>;
  /// Reads a stored request.
  using Reader = std::function<Performer(const std::string& request)>;

  struct Options {
    int threads = 1;
    std::string lock_path;       ///< If empty, it always runs the jobs.
    bool in_background = false;  ///< See `yield_to_queries`.
  };

  JobRunner(storage::JobStore& store, Reader reader, Options options);
  ~JobRunner() { stop(0); }
  JobRunner(const JobRunner&) = delete;
  JobRunner& operator=(const JobRunner&) = delete;

  /// Says that a job was submitted, cancelled or deleted.
  void wake();
  /// Returns when an item has finished, or after a moment.
  void await_change();
  [[nodiscard]] bool has_started(const std::string& id);

  /// Starts no more items. Those running get `patience` seconds, and are then left for the next start.
  void stop(double patience);

 private:
  struct Job;

  bool holds_lock();
  void keep_schedule();
  void refresh();
  std::shared_ptr<Job> next_job();
  void work();
  void perform(Job& job, int item);

  storage::JobStore& store_;
  Reader reader_;
  Options options_;
  Descriptor lock_file_;

  std::mutex mutex_;
  std::condition_variable changed_;
  std::list<std::shared_ptr<Job>> jobs_;
  std::map<std::string, std::uint64_t> last_served_;
  std::uint64_t turn_ = 0;
  int running_ = 0;
  bool stale_ = true, draining_ = false;
  std::atomic<bool> aborting_ = false;
  std::vector<std::thread> threads_;
  std::thread scheduler_;
};

}  // namespace waveport::server
