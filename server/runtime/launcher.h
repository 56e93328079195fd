#pragma once

#include <condition_variable>
#include <list>
#include <memory>
#include <mutex>
#include <thread>

#include "server/runtime/worker_process.h"

namespace waveport::server {

/// Runs tasks in worker processes. Loading Gmsh takes a worker longer than a small solve does, so one that has just
/// succeeded lingers for the next task of a batch or a study.
class Launcher {
 public:
  explicit Launcher(LaunchOptions options);
  ~Launcher();
  Launcher(const Launcher&) = delete;
  Launcher& operator=(const Launcher&) = delete;

  /// Gives the task's results to `deliver`, as they come. Throws what the worker threw, or SolveFailed if it crashes or
  /// hangs; after any failure or cancel the process is gone. `running` counts the tasks under way, with this one.
  void run(const worker::Task& task, const Call& call, int running,
           const std::function<void(worker::Report&)>& deliver);

  [[nodiscard]] const LaunchOptions& options() const { return options_; }

 private:
  struct Idle {
    std::unique_ptr<WorkerProcess> process;
    std::chrono::steady_clock::time_point until;
  };

  std::unique_ptr<WorkerProcess> take();
  void retire_idle();

  LaunchOptions options_;
  std::mutex mutex_;
  std::condition_variable changed_;
  std::list<Idle> idle_;  ///< The oldest first.
  bool stopping_ = false;
  std::thread retirer_;
};

}  // namespace waveport::server
