#include "server/stop_request.h"

#include <poll.h>
#include <sys/signalfd.h>
#include <unistd.h>

#include <array>
#include <csignal>
#include <system_error>

namespace waveport::server {
namespace {

bool is_ignored(int number) {
  struct sigaction action{};
  return sigaction(number, nullptr, &action) == 0 && action.sa_handler == SIG_IGN;
}

}  // namespace

StopRequest::StopRequest(bool watches_input) : watches_input_(watches_input) {
  sigset_t signals;
  sigemptyset(&signals);
  sigaddset(&signals, SIGTERM);
  // nohup ignores a hang-up, and a script ignores Ctrl-C for what it runs in the background. A blocked signal would
  // be delivered all the same.
  for (const int number : {SIGHUP, SIGINT}) {
    if (!is_ignored(number)) sigaddset(&signals, number);
  }
  pthread_sigmask(SIG_BLOCK, &signals, nullptr);
  signals_.reset(signalfd(-1, &signals, SFD_CLOEXEC));
  if (signals_.get() < 0) throw std::system_error(errno, std::generic_category(), "cannot watch for signals");
}

bool StopRequest::comes_within(int milliseconds) const {
  std::array<pollfd, 2> reasons{{{signals_.get(), POLLIN, 0}, {watches_input_ ? STDIN_FILENO : -1, POLLIN, 0}}};
  return poll(reasons.data(), reasons.size(), milliseconds) > 0;
}

void StopRequest::wait() const {
  while (!comes_within(-1)) continue;
}

}  // namespace waveport::server
