// The server program: serves until it is told to stop, and drains.
#include <grpc/support/log.h>
#include <poll.h>
#include <sys/signalfd.h>
#include <unistd.h>
#include <csignal>
#include <filesystem>

#include "core/common/errors.h"
#include "server/listen.h"
#include "server/server.h"

namespace waveport::server {
namespace {

void serve(const Options& options) {
  if (!options.backup.empty()) {
    if (!std::filesystem::exists(options.cache)) throw InvalidInput("there is no cache at " + options.cache);
    storage::Database(options.cache, options.journal).back_up(options.backup);
    return;
  }
  sigset_t signals;
  sigemptyset(&signals);
  for (const int number : {SIGTERM, SIGINT, SIGHUP}) sigaddset(&signals, number);
  pthread_sigmask(SIG_BLOCK, &signals, nullptr);
  std::signal(SIGPIPE, SIG_IGN);
  std::signal(SIGXFSZ, SIG_IGN);  // A limit on file size is then an error like a full disk.
  std::signal(SIGCHLD, SIG_DFL);
  set_log_level(options.log_level);
  gpr_set_log_function([](gpr_log_func_args* entry) { log(Level::kWarning, "grpc", {{"message", entry->message}}); });
  if (!options.is_private) check_addresses(options);

  Server server(options);
  const Descriptor stop(signalfd(-1, &signals, SFD_CLOEXEC));
  std::array<pollfd, 2> reasons{{{stop.get(), POLLIN, 0}, {options.is_private ? STDIN_FILENO : -1, POLLIN, 0}}};
  while (poll(reasons.data(), reasons.size(), -1) <= 0) continue;
  server.drain(options.is_private ? 0 : options.drain_seconds);
}

}  // namespace
}  // namespace waveport::server

int main(int argc, char** argv) {
  int status = 0;
  try {
    if (const auto options = waveport::server::parse_options(argc, argv, status)) waveport::server::serve(*options);
    return status;
  } catch (const std::exception& problem) {
    std::fprintf(stderr, "waveport-server: %s\n", problem.what());
    return dynamic_cast<const waveport::InvalidInput*>(&problem) != nullptr ? 2 : 1;
  }
}
