// The server: puts the parts together, serves until it is told to stop, and drains.
#include <fmt/core.h>
#include <grpc/support/log.h>
#include <grpcpp/ext/proto_server_reflection_plugin.h>
#include <grpcpp/grpcpp.h>
#include <grpcpp/health_check_service_interface.h>
#include <grpcpp/server_posix.h>
#include <poll.h>
#include <sys/signalfd.h>
#include <unistd.h>

#include <csignal>
#include <filesystem>
#include <future>

#include "core/common/errors.h"
#include "core/common/limits.h"
#include "server/listen.h"
#include "server/rpc/services.h"

namespace waveport::server {
namespace {

constexpr int kPrivateSocket = 3;

class Server {
 public:
  explicit Server(const Options& options)
      : options_(options),
        database_(options.cache, options.journal),
        model_store_(database_, options.cache_bytes),
        pool_(options.workers, options.max_queue),
        models_(model_store_, pool_, options.launcher, options.memory_cache_bytes),
        engine_(models_, pool_, options.launcher),
        // A private server's batch ends with its command, so it must not enter the shared file.
        scratch_(options.is_private ? std::make_unique<storage::Database>("") : nullptr),
        job_store_(scratch_ ? *scratch_ : database_),
        metrics_(options.metrics.empty() || options.is_private
                     ? nullptr
                     : std::make_unique<Metrics>(options.metrics, readings())),
        gate_(options.tokens.empty() || options.is_private ? Tokens() : Tokens(contents(options.tokens)),
              metrics_.get()),
        runner_(job_store_, job_reader(engine_), options.workers,
                scratch_ ? "" : std::filesystem::canonical(database_.path()).string() + ".lock"),
        services_(query_services(gate_, engine_, model_store_)) {
    if (!options.is_private) database_.verify();
    services_.push_back(job_service(gate_, job_store_, runner_, options.max_pending_items));
    start();
  }

  void drain(double patience) {
    log(Level::kInfo, "draining", {{"seconds", patience}});
    gate_.draining = true;
    if (auto* health = server_->GetHealthCheckService()) health->Shutdown();
    auto jobs = std::async(std::launch::async, [&] { runner_.stop(patience); });
    const auto deadline =
        std::chrono::system_clock::now() + std::chrono::milliseconds(static_cast<int>(std::min(1e3 * patience, 1e9)));
    auto calls = std::async(std::launch::async, [&] { server_->Shutdown(deadline); });
    // A client that has stopped reading holds Shutdown past its deadline, for ever.
    const bool stuck = calls.wait_until(deadline + std::chrono::milliseconds(options_.is_private ? 200 : 2000)) ==
                       std::future_status::timeout;
    jobs.get();
    models_.stop();
    try {
      model_store_.flush();
    } catch (const StorageFailed& problem) {
      log(Level::kWarning, "uses_not_stored", {{"message", problem.what()}});
    }
    log(Level::kInfo, "stopped");
    if (stuck) _exit(0);  // Workers are gone, and all that was acknowledged is on disk.
  }

 private:
  std::vector<Metrics::Reading> readings() {
    const ModelCache::Counts& counts = models_.counts();
    const auto of = [](const std::atomic<std::int64_t>& count) {
      return [&count] { return static_cast<double>(count); };
    };
    return {{"waveport_solves_total", "Models solved and stored", of(counts.solves)},
            {"waveport_failed_solves_total", "Solves that were refused or failed", of(counts.failed_solves)},
            {"waveport_memory_hits_total", "Models found in memory", of(counts.memory_hits)},
            {"waveport_disk_hits_total", "Models read from the cache", of(counts.disk_hits)},
            {"waveport_evictions_total", "Models dropped for room", of(counts.evictions)},
            {"waveport_damaged_models_total", "Models that failed their checksum",
             [this] { return model_store_.damaged(); }},
            {"waveport_workers_running", "Workers now", [this] { return pool_.running(); }},
            {"waveport_workers_waiting", "Solves in the queue", [this] { return pool_.waiting(); }}};
  }

  void start() {
    grpc::EnableDefaultHealthCheckService(!options_.is_private);
    if (!options_.is_private) grpc::reflection::InitProtoReflectionServerBuilderPlugin();
    grpc::ServerBuilder builder;
    builder.AddChannelArgument(GRPC_ARG_ALLOW_REUSEPORT, 0);
    builder.SetMaxReceiveMessageSize(static_cast<int>(limits::kRequestBytes.most));
    builder.SetResourceQuota(grpc::ResourceQuota().SetMaxThreads(1024));
    builder.SetSyncServerOption(grpc::ServerBuilder::MAX_POLLERS, 8);  // Idle threads are kept, not made anew.
    int port = 0;
    if (!options_.is_private) builder.AddListeningPort(options_.listen, credentials(options_), &port);
    for (const auto& service : services_) builder.RegisterService(service.get());
    server_ = builder.BuildAndStart();
    if (!server_) {
      throw std::runtime_error(
          fmt::format("cannot listen on {}; is it in use{}?", options_.listen,
                      options_.tls_cert.empty() ? "" : ", or is the TLS key not the certificate's"));
    }
    if (options_.is_private) grpc::AddInsecureChannelFromFd(server_.get(), kPrivateSocket);
    const std::string& asked = options_.listen;
    log(Level::kInfo, "listening",
        {{"address", asked.starts_with("unix:") ? asked : asked.substr(0, asked.rfind(':') + 1) + std::to_string(port)},
         {"metrics_port", metrics_ ? metrics_->port() : 0},
         {"cache", database_.path()},
         {"version", WAVEPORT_VERSION}});
  }

  const Options& options_;
  storage::Database database_;
  storage::ModelStore model_store_;
  WorkerPool pool_;
  ModelCache models_;
  Engine engine_;
  std::unique_ptr<storage::Database> scratch_;
  storage::JobStore job_store_;
  std::unique_ptr<Metrics> metrics_;
  Gate gate_;
  JobRunner runner_;
  Services services_;
  std::unique_ptr<grpc::Server> server_;
};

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
