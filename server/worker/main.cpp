// The worker: one task, then exit. Everything that can abort or run away happens here, not in the server.
#include <fmt/core.h>
#include <malloc.h>
#include <poll.h>
#include <unistd.h>

#include <fstream>
#include <mutex>
#include <thread>

#include "core/common/errors.h"
#include "core/common/stopwatch.h"
#include "core/common/text.h"
#include "server/worker/framing.h"
#include "server/worker/tasks.h"

namespace waveport::worker {
namespace {

/// The real standard output. Libraries print there whatever they are told, so they get standard error instead.
class Reporter {
 public:
  Reporter() : descriptor_(dup(STDOUT_FILENO)) { dup2(STDERR_FILENO, STDOUT_FILENO); }

  void send(const Report& report) {
    const std::string bytes = framed(report);
    const std::lock_guard lock(mutex_);
    for (std::string_view rest = bytes; !rest.empty();) {
      const ssize_t written = write(descriptor_, rest.data(), rest.size());
      if (written < 0 && errno != EINTR) _exit(1);
      rest.remove_prefix(std::max<ssize_t>(written, 0));
    }
    // Nothing is left to save, and unloading the libraries takes time.
    if (!report.has_progress()) _exit(0);
  }

  void fail(Fault fault, std::string_view message) {
    Report report;
    report.mutable_failure()->set_fault(static_cast<int>(fault));
    report.mutable_failure()->set_message(printable(message, 2000));
    send(report);
  }

 private:
  int descriptor_;
  std::mutex mutex_;
};

std::string read_exactly(std::size_t size) {
  std::string bytes(size, '\0');
  for (std::size_t done = 0; done < size;) {
    const ssize_t got = read(STDIN_FILENO, &bytes[done], size - done);
    if (got == 0 || (got < 0 && errno != EINTR)) _exit(1);
    done += std::max<ssize_t>(got, 0);
  }
  return bytes;
}

double resident_bytes() {
  double pages = 0;
  std::ifstream("/proc/self/statm") >> pages >> pages;
  return pages * static_cast<double>(sysconf(_SC_PAGESIZE));
}

/// Ends the worker when the server has gone, or a limit is passed. This works under any launcher. A limit on address
/// space would not do: OpenBLAS retries a failed allocation for ever.
void keep_watch(const Task& task, Reporter& reporter) {
  const Stopwatch watch;
  for (pollfd lifeline{STDIN_FILENO, POLLIN, 0}; poll(&lifeline, 1, 20) <= 0;) {
    if (resident_bytes() > task.memory_bytes()) {
      reporter.fail(Fault::kSolveFailed,
                    fmt::format("the solve ran out of memory: it passed the limit worker_memory of {:.0f} MB; ask for "
                                "a looser tolerance or a smaller λ",
                                task.memory_bytes() / 1e6));
    }
    if (watch.seconds() > task.seconds() + 5) break;
  }
  _exit(1);
}

void work() {
  Reporter reporter;
  Task task;
  if (!task.ParseFromString(read_exactly(framed_size(read_exactly(kHeaderBytes))))) _exit(1);
  if (task.version() != WAVEPORT_VERSION) {
    reporter.fail(Fault::kSolveFailed,
                  fmt::format("the worker is version {}, but the server is {}", WAVEPORT_VERSION, task.version()));
  }
  std::thread(keep_watch, std::cref(task), std::ref(reporter)).detach();
  const Progress progress = [&](std::string_view stage, double fraction) {
    Report report;
    report.mutable_progress()->set_stage(std::string(stage));
    report.mutable_progress()->set_fraction(fraction);
    reporter.send(report);
  };
  try {
    progress("reading", 0);
    reporter.send(perform(task, progress));
  } catch (const Error& error) {
    reporter.fail(error.fault(), error.what());
  } catch (const std::bad_alloc&) {
    reporter.fail(Fault::kSolveFailed, "the solve ran out of memory; ask for a looser tolerance or a smaller λ");
  } catch (const std::exception& error) {
    reporter.fail(Fault::kSolveFailed, fmt::format("the solve failed: {}", error.what()));
  } catch (const std::string& error) {
    reporter.fail(Fault::kSolveFailed, "Gmsh failed: " + error);
  }
}

}  // namespace
}  // namespace waveport::worker

int main(int argc, char** /*argv*/) {  // NOLINT(bugprone-exception-escape): the server reports a crash.
  if (argc > 1 || isatty(STDIN_FILENO) != 0) {
    fmt::print(stderr, "waveport-worker {} is started by waveport-server, and takes no arguments.\n", WAVEPORT_VERSION);
    return 2;
  }
  // Keep freed blocks: the solve allocates the same large ones again and again, and fresh pages cost a fault each.
  for (const auto& [option, value] :
       {std::pair{M_MMAP_MAX, 0}, {M_ARENA_MAX, 1}, {M_TRIM_THRESHOLD, 1 << 30}, {M_TOP_PAD, 8 << 20}}) {
    mallopt(option, value);  // NOLINT(concurrency-mt-unsafe)
  }
  waveport::worker::work();
  return 1;
}
