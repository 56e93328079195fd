#include "server/runtime/launcher.h"

#include <fmt/core.h>
#include <poll.h>
#include <sys/wait.h>
#include <unistd.h>

#include <array>
#include <cstring>

#include "core/common/errors.h"
#include "core/common/stopwatch.h"
#include "core/common/text.h"
#include "server/runtime/child.h"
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

/// One worker, from its task to its last report.
class Conversation {
 public:
  Conversation(const Launcher& launcher, const worker::Task& task)
      // The worker starts its own threads where they pay: the libraries' pools would only spin.
      // Huge pages save it most of its page faults.
      : child_(launcher.command,
               {"OPENBLAS_NUM_THREADS=1", "OMP_THREAD_LIMIT=1", "GLIBC_TUNABLES=glibc.malloc.hugetlb=1"}),
        seconds_(launcher.seconds),
        unsent_(worker::framed(task)) {
    if (launcher.niceness > 0) child_.lower_priority(launcher.niceness);
  }

  worker::Report result(const Call& call) {
    for (;; call.check()) {
      for (worker::Report report; next(report);) {
        // A launcher may have queued the worker, so its time starts with its first word.
        if (!std::exchange(heard_, true)) watch_.lap();
        if (report.has_failure()) raise(static_cast<Fault>(report.failure().fault()), report.failure().message());
        if (!report.has_progress()) return report;
        call.progress(report.progress().stage(), report.progress().fraction());
      }
      if (child_.output.get() < 0) report_death();
      if (watch_.seconds() > seconds_) {
        throw SolveFailed(
            fmt::format("the worker was stopped: it took longer than the limit worker_timeout of {:g} s; "
                        "ask for a looser tolerance or a smaller λ",
                        seconds_));
      }
      exchange();
    }
  }

  void finish() { child_.stop(5); }

 private:
  void exchange() {
    const bool sending = sent_ < unsent_.size();
    std::array<pollfd, 3> streams{{{sending ? child_.input.get() : -1, POLLOUT, 0},
                                   {child_.output.get(), POLLIN, 0},
                                   {child_.errors.get(), POLLIN, 0}}};
    poll(streams.data(), streams.size(), 20);
    if (streams[0].revents != 0) {
      const ssize_t written = write(child_.input.get(), &unsent_[sent_], unsent_.size() - sent_);
      sent_ = written < 0 && errno == EPIPE ? unsent_.size() : sent_ + std::max<ssize_t>(written, 0);
    }
    drain(child_.output, received_);
    drain(child_.errors, last_words_);
    last_words_.erase(0, last_words_.size() - std::min<std::size_t>(last_words_.size(), 400));
  }

  bool next(worker::Report& report) {
    if (received_.size() < worker::kHeaderBytes) return false;
    const std::size_t size = worker::framed_size(received_);
    if (size <= kMostReportBytes && received_.size() < worker::kHeaderBytes + size) return false;
    if (size > kMostReportBytes || !report.ParseFromArray(&received_[worker::kHeaderBytes], static_cast<int>(size))) {
      throw SolveFailed("the worker's output is garbled; does the launcher print to standard output?");
    }
    received_.erase(0, worker::kHeaderBytes + size);
    return true;
  }

  [[noreturn]] void report_death() {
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

  Child child_;
  double seconds_;
  Stopwatch watch_;
  std::string unsent_, received_, last_words_;
  std::size_t sent_ = 0;
  bool heard_ = false;
};

}  // namespace

void Launcher::run(worker::Task task, const Call& call, const std::function<void(worker::Report&)>& deliver) const {
  task.set_memory_bytes(memory_bytes);
  task.set_seconds(seconds);
  task.set_version(WAVEPORT_VERSION);
  Conversation conversation(*this, task);
  worker::Report report = conversation.result(call);
  deliver(report);
  conversation.finish();
}

}  // namespace waveport::server
