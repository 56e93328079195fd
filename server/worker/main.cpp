// The worker: tasks in, reports out. Everything that can abort or run away happens here, not in the server.
#include <fmt/format.h>
#include <malloc.h>
#include <unistd.h>

#include "server/worker/framing.h"
#include "server/worker/preferences.h"
#include "server/worker/tasks.h"
#include "server/worker/watchdog.h"

namespace waveport::worker {
namespace {

/// The end of the input ends the worker, at once: nothing is left to save, and unloading the libraries takes time.
std::string read_exactly(std::size_t size) {
  std::string bytes(size, '\0');
  for (std::size_t done = 0; done < size;) {
    const ssize_t got = read(STDIN_FILENO, &bytes[done], size - done);
    if (got == 0 || (got < 0 && errno != EINTR)) _exit(0);
    done += std::max<ssize_t>(got, 0);
  }
  return bytes;
}

Report result_of(const Task& task, Reporter& reporter) {
  if (task.version() != WAVEPORT_VERSION) {
    reporter.fail(Fault::kSolveFailed,
                  fmt::format("the worker is version {}, but the server is {}", WAVEPORT_VERSION, task.version()));
  }
  const Progress progress = [&](std::string_view stage, double fraction) {
    Report report;
    report.mutable_progress()->set_stage(std::string(stage));
    report.mutable_progress()->set_fraction(fraction);
    reporter.send(report);
  };
  try {
    Watchdog watchdog(task, reporter);
    progress("reading", 0);
    return perform(task, progress, [&](const Report& report) {
      reporter.send(report);
      watchdog.restart();
    });
  } catch (const Error& error) {
    reporter.fail(error.fault(), error.what());
  } catch (const BrokenInvariant& breach) {
    reporter.fail(Fault::kBrokenInvariant, breach.what());
  } catch (const std::bad_alloc&) {
    reporter.fail(Fault::kSolveFailed, "the solve ran out of memory; ask for a looser tolerance or a smaller λ");
  } catch (const std::exception& error) {
    reporter.fail(Fault::kSolveFailed, fmt::format("the solve failed: {}", error.what()));
  } catch (const std::string& error) {
    reporter.fail(Fault::kSolveFailed, "Gmsh failed: " + error);
  }
}

void work() {
  Reporter reporter;
  for (Task task; task.ParseFromString(read_exactly(framed_size(read_exactly(kHeaderBytes))));) {
    reporter.send(result_of(task, reporter));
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
  waveport::worker::leave_preferences_alone();
  waveport::worker::work();
  return 1;
}
