#pragma once

#include <functional>
#include <string>

#include "core/common/progress.h"
#include "core/common/stopwatch.h"

namespace waveport::server {

/// Who is waiting for some work, and how to reach them. Both functions may be called from any thread.
struct Call {
  std::string user;
  bool batch = false;  ///< Work of a job or a study, which waits for a worker however full the queue is.
  /// Throws Cancelled or TimedOut if nobody waits any longer.
  std::function<void()> check = [] {};
  /// Checks too.
  Progress progress = ignore_progress;
  /// Since the request arrived, or its item of a job began.
  Stopwatch watch;
  /// Whether the request has a place in the queue already, so that its further solves are never refused.
  bool admitted = false;
};

}  // namespace waveport::server
