#include "server/worker/reporter.h"

#include <unistd.h>

#include "core/common/text.h"
#include "server/worker/framing.h"

namespace waveport::worker {

Reporter::Reporter() : descriptor_(dup(STDOUT_FILENO)) { dup2(STDERR_FILENO, STDOUT_FILENO); }

void Reporter::send(const Report& report) {
  const std::string bytes = framed(report);
  const std::lock_guard lock(mutex_);
  for (std::string_view rest = bytes; !rest.empty();) {
    const ssize_t written = write(descriptor_, rest.data(), rest.size());
    if (written < 0 && errno != EINTR) _exit(1);
    rest.remove_prefix(std::max<ssize_t>(written, 0));
  }
}

void Reporter::fail(Fault fault, std::string_view message) {
  Report report;
  report.mutable_failure()->set_fault(std::to_underlying(fault));
  report.mutable_failure()->set_message(printable(message, 2000));
  const std::lock_guard lock(mutex_);  // So that nothing follows it.
  send(report);
  _exit(0);
}

}  // namespace waveport::worker
