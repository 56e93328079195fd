#pragma once

#include <cstdint>
#include <optional>
#include <string>

#include "server/runtime/log.h"
#include "server/runtime/worker_process.h"
#include "storage/database.h"

namespace waveport::server {

struct Options {
  std::string listen = "127.0.0.1:50051";
  /// Where a private server listens for a client that cannot hand it a socket. It must lie in a folder of the user's
  /// own.
  std::string private_socket;
  std::string cache;
  std::string backup, restore;
  std::int64_t cache_bytes = 2'000'000'000;
  std::int64_t memory_cache_bytes = 256'000'000;
  storage::Journal journal = storage::Journal::kAutomatic;

  LaunchOptions launch;
  int workers = 2;
  int max_queue = 128;
  int max_calls = 2000, max_watchers = 4000;
  int max_pending_items = 100'000;
  double drain_seconds = 20;

  std::string tls_cert, tls_key, tokens;
  bool allow_insecure = false, allow_public_metrics = false;
  std::string metrics;
  Level log_level = Level::kInfo;

  /// Serves one client on the socket that is descriptor 3, until standard input closes.
  bool is_private = false;
};

/// From the flags and the environment. For --help or a mistake it prints, sets `status` and returns nothing.
[[nodiscard]] std::optional<Options> parse_options(int argc, char** argv, int& status);

}  // namespace waveport::server
