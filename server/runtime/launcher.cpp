#include "server/runtime/launcher.h"

namespace waveport::server {
namespace {

/// An older worker is not used again, which bounds what its libraries can leak and frees the heap of a large solve.
constexpr double kOldAge = 10;

}  // namespace

Launcher::Launcher(LaunchOptions options) : options_(std::move(options)), retirer_([this] { retire_idle(); }) {}

Launcher::~Launcher() {
  {
    const std::lock_guard lock(mutex_);
    stopping_ = true;
  }
  changed_.notify_all();
  retirer_.join();
}

std::unique_ptr<WorkerProcess> Launcher::take() {
  for (std::unique_lock lock(mutex_); !idle_.empty();) {
    std::unique_ptr<WorkerProcess> process = std::move(idle_.back().process);
    idle_.pop_back();
    if (process->is_alive()) return process;
  }
  return std::make_unique<WorkerProcess>(options_);
}

void Launcher::run(const worker::Task& task, const Call& call, int running,
                   const std::function<void(worker::Report&)>& deliver) {
  std::unique_ptr<WorkerProcess> process = take();
  worker::Report report = process->perform(task, call, running, deliver);
  // It is put back first, because whoever waits for the result may have the next task.
  if (options_.linger.count() > 0 && process->age() < kOldAge) {
    const std::lock_guard lock(mutex_);
    idle_.push_back({std::exchange(process, nullptr), std::chrono::steady_clock::now() + options_.linger});
    changed_.notify_all();
  }
  deliver(report);
  if (process) process->dismiss();
}

void Launcher::retire_idle() {
  for (std::unique_lock lock(mutex_); !stopping_;) {
    if (idle_.empty()) {
      changed_.wait(lock);
    } else if (const auto until = idle_.front().until; std::chrono::steady_clock::now() < until) {
      changed_.wait_until(lock, until);
    } else {
      const std::unique_ptr<WorkerProcess> process = std::move(idle_.front().process);
      idle_.pop_front();
      lock.unlock();
      process->dismiss();
      lock.lock();
    }
  }
}

}  // namespace waveport::server
