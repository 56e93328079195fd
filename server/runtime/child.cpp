#include "server/runtime/child.h"

#include <fcntl.h>
#include <fmt/format.h>
#include <sys/wait.h>
#include <unistd.h>

#include <algorithm>
#include <array>
#include <csignal>
#include <system_error>
#include <thread>

#include "core/common/errors.h"
#include "core/common/spawn.h"
#include "core/common/stopwatch.h"

namespace waveport::server {

void Descriptor::reset(int number) {
  if (number_ >= 0) close(number_);
  number_ = number;
}

Child::Child(const std::vector<std::string>& command, const std::vector<std::string>& settings) {
  const auto refuse = [&](int code) {
    throw SolveFailed(
        fmt::format("cannot start the worker with {}: {}", command[0], std::generic_category().message(code)));
  };
  const std::array ours{&input, &output, &errors};
  std::array<Descriptor, 3> theirs;
  for (int stream = 0; stream < 3; ++stream) {
    std::array<int, 2> ends{};
    if (pipe2(ends.data(), O_CLOEXEC) != 0) refuse(errno);
    ours[stream]->reset(ends[stream == 0 ? 1 : 0]);
    theirs[stream].reset(ends[stream == 0 ? 0 : 1]);
    fcntl(ours[stream]->get(), F_SETFL, O_NONBLOCK);
  }
  Spawn spawn{command, {{theirs[0].get(), 0}, {theirs[1].get(), 1}, {theirs[2].get(), 2}}, settings, true};
  spawn.settings.emplace_back("WAVEPORT_TOKEN=");
  try {
    id_ = start(spawn);
  } catch (const std::system_error& problem) {
    refuse(problem.code().value());
  }
}

bool Child::ends_within(double seconds) const {
  for (const Stopwatch watch;; std::this_thread::sleep_for(std::chrono::milliseconds(1))) {
    siginfo_t info{};
    // It is not reaped yet, so that its group's number cannot go to another process.
    if (waitid(P_PID, id_, &info, WEXITED | WNOHANG | WNOWAIT) != 0 || info.si_pid != 0) return true;
    if (watch.seconds() >= seconds) return false;
  }
}

int Child::stop(double patience) {
  if (id_ < 0) return status_;
  if (!ends_within(patience)) {
    input.reset();
    kill(-id_, SIGTERM);
    static_cast<void>(ends_within(2));
  }
  kill(-id_, SIGKILL);
  status_ = reap(id_);
  id_ = -1;
  return status_;
}

}  // namespace waveport::server
