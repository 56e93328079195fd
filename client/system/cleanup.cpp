#include "client/system/cleanup.h"

#include <unistd.h>

#include <array>
#include <atomic>
#include <cerrno>
#include <csignal>

#include "client/system/sibling.h"

namespace waveport::client::cleanup {
namespace {

std::atomic<pid_t> server = 0;
std::atomic<int> server_lifeline = -1;
std::array<std::atomic<const char*>, 8> files{};

void replace_file(const char* from, const char* to) {
  for (std::atomic<const char*>& slot : files) {
    if (const char* expected = from; slot.compare_exchange_strong(expected, to)) return;
  }
}

void on_signal(int number) {
  for (const std::atomic<const char*>& slot : files) {
    if (const char* path = slot) unlink(path);
  }
  end_server();
  std::signal(number, SIG_DFL);
  std::raise(number);
}

}  // namespace

void install() {
  for (const int number : {SIGINT, SIGTERM, SIGHUP, SIGPIPE}) {
    // A hang-up under nohup stays ignored, and so does Ctrl-C for what a script runs in the background.
    struct sigaction inherited{};
    sigaction(number, nullptr, &inherited);
    if (inherited.sa_handler != SIG_IGN || (number != SIGHUP && number != SIGINT)) std::signal(number, on_signal);
  }
  std::signal(SIGXFSZ, SIG_IGN);
}

void own_server(pid_t id, int lifeline) {
  server_lifeline = lifeline;
  server = id;
}

void end_server() {
  const pid_t id = server.exchange(0);
  if (id == 0) return;
  close(server_lifeline);
  wait_for(id);
}

void own_file(const char* path) { replace_file(nullptr, path); }
void release_file(const char* path) { replace_file(path, nullptr); }

}  // namespace waveport::client::cleanup
