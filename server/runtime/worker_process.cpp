#include "server/runtime/worker_process.h"

#include <fmt/format.h>
#include <poll.h>
#include <sys/wait.h>
#include <unistd.h>

#include <array>
#include <utility>

#include "core/common/errors.h"
#include "core/common/text.h"
#include "server/runtime/priority.h"
#include "server/worker/framing.h"

namespace waveport::server {
namespace {

constexpr std::size_t kMostReportBytes = std::size_t{1} << 30;

/// Appends what is ready, and closes the descriptor at its end.
void drain(Descriptor& stream, std::string& bytes) {
  std::array<char, 1 << 16> buffer;
  for (int reads = 0; stream.get() >= 0 && reads < 64; ++reads) {
    const ssize_t got = read(stream.get(), buffer.data(), buffer.size());
    if (got < 0 && (errno == EAGAIN || errno == EINTR)) return;
    if (got <= 0) stream.reset();
    if (got > 0) bytes.append(buffer.data(), got);
  }
}

/// The worker starts its own threads where they pay: the libraries' pools would only spin. An OpenBLAS that is built on
/// OpenMP heeds only OMP_NUM_THREADS, and without it waits for ever for threads that the limit denies. Huge pages save
/// the worker most of its page faults.
std::vector<std::string> settings_for(const LaunchOptions& options) {
  std::vector<std::string> settings{"OPENBLAS_NUM_THREADS=1", "OMP_NUM_THREADS=1", "OMP_THREAD_LIMIT=1",
                                    "GLIBC_TUNABLES=glibc.malloc.hugetlb=1"};
#if defined(__x86_64__)
  // OpenBLAS gives a processor newer than itself kernels that are half as fast or less. A launcher's may be another.
  if (options.shares_cores && __builtin_cpu_supports("avx512vl") && __builtin_cpu_supports("avx512bw") &&
      __builtin_cpu_supports("avx512dq"))
    settings.emplace_back("OPENBLAS_CORETYPE=SkylakeX");
#endif
  return settings;
}

}  // namespace

WorkerProcess::WorkerProcess(const LaunchOptions& options)
    : options_(options), child_(options.command, settings_for(options)) {
  if (options.in_background) yield_to_queries(child_.id());
}

worker::Report WorkerProcess::perform(worker::Task task, const Call& call, int running,
                                      const std::function<void(worker::Report&)>& deliver) {
  task.set_sharers(options_.shares_cores ? running : 1);
  task.set_memory_bytes(options_.memory_bytes);
  task.set_seconds(options_.seconds);
  task.set_version(WAVEPORT_VERSION);
  const std::string bytes = worker::framed(task);
  std::string_view unsent = bytes;
  last_words_.clear();
  Stopwatch watch;
  for (bool heard = false;; call.check()) {
    for (worker::Report report; next(report);) {
      // A launcher may have queued the worker, so its time starts with its first word.
      if (!std::exchange(heard, true)) watch.lap();
      if (report.has_failure()) raise(static_cast<Fault>(report.failure().fault()), report.failure().message());
      if (report.has_model() || report.has_channels()) {
        deliver(report);
        watch.lap();  // The time limit is for each model.
        continue;
      }
      if (!report.has_progress()) return report;
      call.progress(report.progress().stage(), report.progress().fraction());
    }
    if (child_.output.get() < 0) report_death();
    if (watch.seconds() > options_.seconds) {
      throw SolveFailed(
          fmt::format("the worker was stopped: it took longer than the limit worker_timeout of {:g} s; "
                      "ask for a looser tolerance or a smaller λ",
                      options_.seconds));
    }
    exchange(unsent);
  }
}

void WorkerProcess::dismiss() {
  child_.input.reset();
  child_.stop(5);
}

void WorkerProcess::exchange(std::string_view& unsent) {
  std::array<pollfd, 3> streams{{{unsent.empty() ? -1 : child_.input.get(), POLLOUT, 0},
                                 {child_.output.get(), POLLIN, 0},
                                 {child_.errors.get(), POLLIN, 0}}};
  poll(streams.data(), streams.size(), 20);
  if (streams[0].revents != 0) {
    const ssize_t written = write(child_.input.get(), unsent.data(), unsent.size());
    unsent.remove_prefix(written < 0 && errno == EPIPE ? unsent.size() : std::max<ssize_t>(written, 0));
  }
  drain(child_.output, received_);
  drain(child_.errors, last_words_);
  last_words_.erase(0, last_words_.size() - std::min<std::size_t>(last_words_.size(), 400));
}

bool WorkerProcess::next(worker::Report& report) {
  if (received_.size() < worker::kHeaderBytes) return false;
  const std::size_t size = worker::framed_size(received_);
  if (size <= kMostReportBytes && received_.size() < worker::kHeaderBytes + size) return false;
  if (size > kMostReportBytes || !report.ParseFromArray(&received_[worker::kHeaderBytes], static_cast<int>(size))) {
    throw SolveFailed("the worker's output is garbled; does the launcher print to standard output?");
  }
  received_.erase(0, worker::kHeaderBytes + size);
  return true;
}

void WorkerProcess::report_death() {
  const int status = child_.stop(2);
  drain(child_.errors, last_words_);
  std::string how = fmt::format("ended with status {} and no result", WEXITSTATUS(status));
  if (WIFSIGNALED(status)) {
    how = WTERMSIG(status) == SIGKILL ? "was killed, perhaps for lack of memory"
                                      : fmt::format("crashed with signal {}", WTERMSIG(status));
  }
  throw SolveFailed(
      fmt::format("the worker {}{}{}", how, last_words_.empty() ? "" : ": ", printable(last_words_, 400)));
}

}  // namespace waveport::server
