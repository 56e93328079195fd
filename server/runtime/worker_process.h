#pragma once

#include <chrono>
#include <string>
#include <vector>

#include "core/common/stopwatch.h"
#include "server/runtime/call.h"
#include "server/runtime/child.h"
#include "server/worker/worker.pb.h"

namespace waveport::server {

/// How workers are started, and their limits.
struct LaunchOptions {
  std::vector<std::string> command;  ///< Any launcher's words, and then the worker program.
  double memory_bytes = 8e9;
  double seconds = 900;                 ///< For one task.
  bool in_background = false;           ///< See `yield_to_queries`.
  bool shares_cores = true;             ///< Whether workers run on the same cores as each other.
  std::chrono::milliseconds linger{0};  ///< How long a worker waits for another task.
};

/// The server's side of one worker. Destroying it ends the process.
class WorkerProcess {
 public:
  /// `options` must outlive it.
  explicit WorkerProcess(const LaunchOptions& options);

  /// The task's last report; those before it, but for progress, go to `deliver`. `running` counts the tasks under way,
  /// with this one. Once this has thrown, the worker is of no more use.
  [[nodiscard]] worker::Report perform(worker::Task task, const Call& call, int running,
                                       const std::function<void(worker::Report&)>& deliver);
  /// Lets it end by itself, so that a launcher sees it succeed.
  void dismiss();

  [[nodiscard]] bool is_alive() const { return !child_.ends_within(0); }
  [[nodiscard]] double age() const { return age_.seconds(); }

 private:
  void exchange(std::string_view& unsent);
  bool next(worker::Report& report);
  [[noreturn]] void report_death();

  const LaunchOptions& options_;
  Child child_;
  Stopwatch age_;
  std::string received_, last_words_;
};

}  // namespace waveport::server
