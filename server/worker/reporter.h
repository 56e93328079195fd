#pragma once

#include <mutex>

#include "core/common/errors.h"
#include "server/worker/worker.pb.h"

namespace waveport::worker {

/// Writes to the real standard output, from any thread. Libraries print there whatever they are told, so they get
/// standard error instead.
class Reporter {
 public:
  Reporter();

  void send(const Report& report);
  /// Ends the process too: a library that has failed is not trusted with another task.
  [[noreturn]] void fail(Fault fault, std::string_view message);

 private:
  int descriptor_;
  std::recursive_mutex mutex_;
};

}  // namespace waveport::worker
