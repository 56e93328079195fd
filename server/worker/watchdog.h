#pragma once

#include <atomic>
#include <thread>

#include "server/worker/reporter.h"

namespace waveport::worker {

/// While it lives, ends the worker if the server goes or the task passes a limit. This works under any launcher. A
/// limit on address space would not do: OpenBLAS retries a failed allocation for ever.
class Watchdog {
 public:
  Watchdog(const Task& task, Reporter& reporter);
  ~Watchdog();
  Watchdog(const Watchdog&) = delete;
  Watchdog& operator=(const Watchdog&) = delete;

  /// The time limit is for each model.
  void restart() { restarted_ = true; }

 private:
  void watch(const Task& task, Reporter& reporter);

  int finished_;  ///< An eventfd.
  std::atomic<bool> restarted_ = false;
  std::thread thread_;
};

}  // namespace waveport::worker
