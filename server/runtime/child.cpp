#include "server/runtime/child.h"

#include <fcntl.h>
#include <fmt/core.h>
#include <spawn.h>
#include <sys/wait.h>
#include <unistd.h>

#include <algorithm>
#include <array>
#include <csignal>
#include <system_error>
#include <thread>

#include "core/common/errors.h"
#include "core/common/stopwatch.h"

namespace waveport::server {
namespace {

std::vector<char*> pointers(const std::vector<std::string>& words) {
  std::vector<char*> result;
  result.reserve(words.size() + 1);
  for (const std::string& word : words) result.push_back(const_cast<char*>(word.c_str()));
  result.push_back(nullptr);
  return result;
}

std::vector<std::string> environment_with(const std::vector<std::string>& settings) {
  std::vector<std::string> environment = settings;
  for (char** entry = environ; *entry != nullptr; ++entry) {
    const std::string_view text = *entry;
    const std::string_view name = text.substr(0, text.find('=') + 1);
    const auto sets_it = [&](const std::string& setting) { return setting.starts_with(name); };
    if (name != "WAVEPORT_TOKEN=" && std::ranges::none_of(settings, sets_it)) environment.emplace_back(text);
  }
  return environment;
}

}  // namespace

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
  posix_spawn_file_actions_t actions;
  posix_spawn_file_actions_init(&actions);
  for (int stream = 0; stream < 3; ++stream) posix_spawn_file_actions_adddup2(&actions, theirs[stream].get(), stream);
  posix_spawn_file_actions_addclosefrom_np(&actions, 3);
  posix_spawnattr_t attributes;
  posix_spawnattr_init(&attributes);
  sigset_t signals;
  sigemptyset(&signals);
  posix_spawnattr_setsigmask(&attributes, &signals);
  sigfillset(&signals);
  // If these are ignored they must stay so: the child is in this process's group for a moment, and may be sent one.
  for (const int number : {SIGHUP, SIGINT}) sigdelset(&signals, number);
  posix_spawnattr_setsigdefault(&attributes, &signals);
  posix_spawnattr_setflags(&attributes, POSIX_SPAWN_SETPGROUP | POSIX_SPAWN_SETSIGMASK | POSIX_SPAWN_SETSIGDEF);
  const int code = posix_spawnp(&id_, command[0].c_str(), &actions, &attributes, pointers(command).data(),
                                pointers(environment_with(settings)).data());
  posix_spawnattr_destroy(&attributes);
  posix_spawn_file_actions_destroy(&actions);
  if (code != 0) refuse(code);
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
  while (waitpid(id_, &status_, 0) < 0 && errno == EINTR) continue;
  id_ = -1;
  return status_;
}

}  // namespace waveport::server
