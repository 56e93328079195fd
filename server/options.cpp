#include "server/options.h"

#include <CLI/CLI.hpp>
#include <filesystem>

#include "core/common/errors.h"
#include "core/common/machine.h"
#include "core/common/words.h"

namespace waveport::server {
namespace {

namespace fs = std::filesystem;

std::string default_cache() {
  // NOLINTBEGIN(concurrency-mt-unsafe): there is only one thread so far.
  const char* shared = std::getenv("XDG_CACHE_HOME");
  const char* home = std::getenv("HOME");
  // NOLINTEND(concurrency-mt-unsafe)
  if (shared != nullptr && *shared == '/') return fs::path(shared) / "waveport/cache.db";
  if (home != nullptr && *home != '\0') return fs::path(home) / ".cache/waveport/cache.db";
  throw InvalidInput("HOME is not set, so there is no default cache; give --cache FILE");
}

/// --some-flag may also be given as WAVEPORT_SOME_FLAG.
void read_from_environment(CLI::App& app) {
  for (CLI::Option* option : app.get_options()) {
    std::string name = option->get_single_name();
    if (name == "help" || name == "version" || name == "backup" || name == "restore" || name.starts_with("private"))
      continue;
    for (char& letter : name) letter = letter == '-' ? '_' : static_cast<char>(std::toupper(letter));
    option->envname("WAVEPORT_" + name);
  }
}

/// systemd runs the server as a user who cannot read root's secrets, and hands it copies of them in a folder.
void read_credentials(Options& options) {
  const char* folder = std::getenv("CREDENTIALS_DIRECTORY");  // NOLINT(concurrency-mt-unsafe): only one thread so far.
  for (const auto& [name, path] : {std::pair{"waveport.tokens", &options.tokens},
                                   {"waveport.tls-cert", &options.tls_cert},
                                   {"waveport.tls-key", &options.tls_key}}) {
    if (folder != nullptr && path->empty() && fs::exists(fs::path(folder) / name)) *path = fs::path(folder) / name;
  }
  if (options.tls_cert.empty() != options.tls_key.empty()) {
    throw InvalidInput(options.tls_key.empty() ? "--tls-cert requires --tls-key" : "--tls-key requires --tls-cert");
  }
}

/// Rewrites a size as its number of bytes.
std::string in_bytes(const std::string& size) {
  try {
    return std::to_string(parse_size(size));
  } catch (const InvalidInput& problem) {
    throw CLI::ValidationError(problem.what());
  }
}

std::vector<std::string> launcher_words(const std::string& launcher) {
  try {
    return split_words(launcher);
  } catch (const InvalidInput& problem) {
    throw InvalidInput(std::string("--launcher: ") + problem.what());
  }
}

void add_cache_options(CLI::App& app, Options& options, std::string& journal) {
  app.add_option("--cache", options.cache, "The SQLite file; by default ~/.cache/waveport/cache.db");
  app.add_option("--cache-size", options.cache_bytes, "The most that stored models may take, such as 1.5GB")
      ->transform(in_bytes);
  app.add_option("--memory-cache", options.memory_cache_bytes, "The same for those kept in memory")
      ->transform(in_bytes);
  app.add_option("--journal", journal, "rollback for a file system that cannot have WAL; the file keeps the choice")
      ->check(CLI::IsMember({"auto", "rollback", "wal"}));
  auto* backup =
      app.add_option("--backup", options.backup, "Copy the cache to this file and exit; a server may be using it");
  app.add_option("--restore", options.restore, "Put this backup in the cache's place and exit; stop its servers first")
      ->excludes(backup);
}

void add_limits(CLI::App& app, Options& options) {
  app.add_option("--workers", options.workers, "Solves at one time")->check(CLI::Range(1, 1024));
  app.add_option("--max-queue", options.max_queue, "Requests that may wait for a worker")->check(CLI::Range(0, 900));
  app.add_option("--max-calls", options.max_calls, "Requests under way at one time, apart from watchers")
      ->check(CLI::Range(1, 10'000));
  app.add_option("--max-watchers", options.max_watchers, "Clients that may watch jobs at one time")
      ->check(CLI::Range(1, 10'000));
  app.add_option("--max-pending-items", options.max_pending_items, "Unfinished job items for each user")
      ->check(CLI::Range(1, 100'000'000));
}

}  // namespace

std::optional<Options> parse_options(int argc, char** argv, int& status) {
  Options options;
  const Machine machine = read_machine();
  options.workers = machine.cores;
  std::string launcher;
  std::string worker = fs::read_symlink("/proc/self/exe").parent_path() / "waveport-worker";
  std::string journal = "auto";
  std::string level = "info";
  auto worker_bytes = static_cast<std::int64_t>(std::min(8e9, 0.75 * machine.bytes));
  const std::map<std::string, Level> levels{{"debug", Level::kDebug},
                                            {"info", Level::kInfo},
                                            {"warning", Level::kWarning},
                                            {"error", Level::kError},
                                            {"off", Level::kOff}};
  const auto seconds = CLI::Range(0.0, 1e7).description("");

  CLI::App app("Solves waveguides, caches their eigen-data, and answers over gRPC.", "waveport-server");
  app.set_version_flag("--version", "waveport-server " WAVEPORT_VERSION);
  app.option_defaults()->always_capture_default();
  app.add_option("--listen", options.listen, "HOST:PORT or unix:PATH; port 0 takes a free one");
  add_cache_options(app, options, journal);
  add_limits(app, options);
  app.add_option("--worker-memory", worker_bytes, "The most that one solve may use")->transform(in_bytes);
  app.add_option("--worker-timeout", options.launch.seconds, "Seconds that one solve may take")->check(seconds);
  app.add_option("--launcher", launcher, "Words to put before the worker, such as 'srun --quiet -n1'; no shell");
  app.add_option("--worker", worker, "The worker program")->default_str("");
  app.add_option("--drain", options.drain_seconds, "Seconds that running work gets after SIGTERM")->check(seconds);
  app.add_option("--tls-cert", options.tls_cert, "The certificate chain, in PEM");
  app.add_option("--tls-key", options.tls_key, "Its private key, in PEM");
  app.add_option("--tokens", options.tokens, "A file with a user's name and a token on each line");
  app.add_flag("--allow-insecure", options.allow_insecure, "Listen beyond loopback without both TLS and tokens");
  app.add_option("--metrics", options.metrics, "HOST:PORT on which to serve Prometheus metrics");
  app.add_flag("--allow-public-metrics", options.allow_public_metrics, "Serve them beyond loopback");
  app.add_option("--log-level", level, "Of the JSON lines on standard error")->check(CLI::IsMember(levels));
  app.add_flag("--private", options.is_private)->group("");
  app.add_option("--private-socket", options.private_socket)->group("");
  app.footer(
      "Examples:\n  waveport-server --listen 127.0.0.1:50051 --cache cache.db\n"
      "  waveport-server --cache cache.db --backup copy.db\n  waveport-server --cache cache.db --restore copy.db");
  read_integers_as_decimal(app);
  read_from_environment(app);
  try {
    app.parse(argc, argv);
  } catch (const CLI::ParseError& problem) {
    status = app.exit(problem) == 0 ? 0 : 2;
    return std::nullopt;
  }
  if (options.cache.empty()) options.cache = default_cache();
  if (journal == "rollback") options.journal = storage::Journal::kRollback;
  if (journal == "wal") options.journal = storage::Journal::kWal;
  read_credentials(options);
  options.log_level = options.is_private ? Level::kOff : levels.at(level);
  options.launch.command = launcher_words(launcher);
  options.launch.command.push_back(worker);
  options.launch.memory_bytes = static_cast<double>(worker_bytes);
  options.launch.in_background = !options.is_private;
  // Under a launcher each worker has an allocation of its own, which an idle one would hold.
  options.launch.shares_cores = launcher.empty();
  if (launcher.empty()) options.launch.linger = std::chrono::milliseconds(300);
  return options;
}

}  // namespace waveport::server
