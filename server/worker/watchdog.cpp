#include "server/worker/watchdog.h"

#include <fmt/format.h>
#include <poll.h>
#include <sys/eventfd.h>
#include <unistd.h>

#include <array>
#include <fstream>

#include "core/common/stopwatch.h"

namespace waveport::worker {
namespace {

double resident_bytes() {
  double pages = 0;
  std::ifstream("/proc/self/statm") >> pages >> pages;
  return pages * static_cast<double>(sysconf(_SC_PAGESIZE));
}

}  // namespace

Watchdog::Watchdog(const Task& task, Reporter& reporter)
    : finished_(eventfd(0, EFD_CLOEXEC)), thread_([&] { watch(task, reporter); }) {}

Watchdog::~Watchdog() {
  eventfd_write(finished_, 1);
  thread_.join();
  close(finished_);
}

void Watchdog::watch(const Task& task, Reporter& reporter) {
  Stopwatch watch;
  // Nothing arrives during a task, so any event on standard input is its end.
  std::array<pollfd, 2> events{{{STDIN_FILENO, POLLIN, 0}, {finished_, POLLIN, 0}}};
  while (poll(events.data(), events.size(), 20) <= 0 && watch.seconds() < task.seconds() + 5) {
    if (restarted_.exchange(false)) watch.lap();
    if (resident_bytes() <= task.memory_bytes()) continue;
    reporter.fail(Fault::kSolveFailed,
                  fmt::format("the solve ran out of memory: it passed the limit worker_memory of {:.0f} MB; ask for a "
                              "looser tolerance or a smaller λ",
                              task.memory_bytes() / 1e6));
  }
  if (events[1].revents == 0) _exit(1);
}

}  // namespace waveport::worker
