// The server program: serves until it is told to stop, and drains.
#include <fmt/format.h>
#include <grpc/grpc.h>
#include <csignal>

#include "core/common/errors.h"
#include "proto/grpc_versions.h"
#include "server/listen.h"
#include "server/server.h"
#include "server/stop_request.h"
#include "storage/backup.h"
#include "storage/waiting.h"

namespace waveport::server {
namespace {

/// Returns nothing if it is told to stop while it waits for another process to release the cache.
std::unique_ptr<Server> start(const Options& options, const StopRequest& stop) {
  const std::function<void()> check = [&] {
    if (stop.has_come()) throw Cancelled("the server is stopping");
  };
  try {
    const storage::WaitCheck while_waiting(check);
    return std::make_unique<Server>(options);
  } catch (const Cancelled&) {
    return nullptr;
  }
}

void serve(const Options& options) {
  const StopRequest stop(options.is_private);
  std::signal(SIGPIPE, SIG_IGN);
  std::signal(SIGCHLD, SIG_DFL);
  set_log_level(options.log_level);
  // Never undone: after a large reply, gRPC's own shutdown can wait ten seconds for its backup poller.
  grpc_init();
  redirect_grpc_log([](std::string_view message) { log(Level::kWarning, "grpc", {{"message", message}}); });
  if (!options.is_private) check_addresses(options);

  const std::unique_ptr<Server> server = start(options, stop);
  if (!server) return;
  stop.wait();
  server->drain(options.is_private ? 0 : options.drain_seconds);
}

void run(const Options& options) {
  std::signal(SIGXFSZ, SIG_IGN);  // A limit on file size is then an error like a full disk.
  if (!options.backup.empty()) {
    storage::back_up(options.cache, options.backup);
  } else if (!options.restore.empty()) {
    const std::string aside = storage::restore(options.restore, options.cache);
    if (!aside.empty()) fmt::print("The cache that was replaced is now {}; delete it when you are sure.\n", aside);
  } else {
    serve(options);
  }
}

}  // namespace
}  // namespace waveport::server

int main(int argc, char** argv) {
  int status = 0;
  try {
    if (const auto options = waveport::server::parse_options(argc, argv, status)) waveport::server::run(*options);
    return status;
  } catch (const std::exception& problem) {
    std::fprintf(stderr, "waveport-server: %s\n", problem.what());
    return dynamic_cast<const waveport::InvalidInput*>(&problem) != nullptr ? 2 : 1;
  }
}
