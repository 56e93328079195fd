#pragma once

#include <functional>
#include <string>
#include <vector>

#include "server/runtime/call.h"
#include "server/worker/worker.pb.h"

namespace waveport::server {

/// How workers are started, and their limits.
struct Launcher {
  std::vector<std::string> command;  ///< Any launcher's words, and then the worker program.
  double memory_bytes = 8e9;
  double seconds = 900;
  int niceness = 0;

  /// Runs one task in a new process, and gives its result to `deliver` before waiting for the process to end. Throws
  /// what the worker threw, or SolveFailed if it crashes or hangs. The process is gone by the time this returns.
  void run(worker::Task task, const Call& call, const std::function<void(worker::Report&)>& deliver) const;
};

}  // namespace waveport::server
