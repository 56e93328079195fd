#include "server/server.h"

#include <fmt/format.h>
#include <grpcpp/ext/proto_server_reflection_plugin.h>
#include <grpcpp/grpcpp.h>
#include <grpcpp/health_check_service_interface.h>
#include <grpcpp/server_posix.h>
#include <unistd.h>
#include <filesystem>
#include <future>

#include "core/common/errors.h"
#include "server/capacity.h"
#include "server/listen.h"
#include "server/rpc/services.h"

namespace waveport::server {
namespace {

constexpr int kPrivateSocket = 3;

}  // namespace

Server::Server(const Options& options)
    : options_(options),
      database_(options.cache, options.journal),
      model_store_(database_, options.cache_bytes),
      pool_(options.workers, options.max_queue),
      launcher_(options.launch),
      models_(model_store_, pool_, launcher_, options.memory_cache_bytes),
      engine_(models_, pool_, launcher_),
      // A private server's batch ends with its command, so it must not enter the shared file.
      scratch_(options.is_private ? std::make_unique<storage::Database>("") : nullptr),
      job_store_(scratch_ ? *scratch_ : database_),
      admissions_(options.max_calls, options.max_watchers),
      metrics_(options.metrics.empty() || options.is_private ? nullptr
                                                             : std::make_unique<Metrics>(options.metrics, readings())),
      gate_(options.tokens.empty() || options.is_private ? Tokens() : Tokens(contents(options.tokens)), metrics_.get(),
            admissions_),
      runner_(job_store_, job_reader(engine_),
              {options.workers, scratch_ ? "" : std::filesystem::canonical(database_.path()).string() + ".lock",
               options.launch.in_background}),
      services_(query_services(gate_, engine_, model_store_)) {
  if (!options.is_private) tidy_cache();
  services_.push_back(job_service(gate_, job_store_, runner_, options.max_pending_items));
  start();
}

Server::~Server() = default;

void Server::drain(double patience) {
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
  jobs.wait_until(deadline);
  database_.stop_waiting();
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

void Server::tidy_cache() {
  database_.verify();
  try {
    job_store_.finish_removals();
  } catch (const StorageFailed& problem) {
    log(Level::kWarning, "jobs_not_removed", {{"message", problem.what()}});
  }
}

std::vector<Metrics::Reading> Server::readings() {
  const ModelCache::Counts& counts = models_.counts();
  const auto of = [](const std::atomic<std::int64_t>& count) {
    return [&count] { return static_cast<double>(count); };
  };
  return {
      {"waveport_solves_total", "Models solved and stored", of(counts.solves)},
      {"waveport_failed_solves_total", "Solves that were refused or failed", of(counts.failed_solves)},
      {"waveport_memory_hits_total", "Models found in memory", of(counts.memory_hits)},
      {"waveport_disk_hits_total", "Models read from the cache", of(counts.disk_hits)},
      {"waveport_evictions_total", "Models dropped for room", of(counts.evictions)},
      {"waveport_damaged_models_total", "Models that failed their checksum", [this] { return model_store_.damaged(); }},
      {"waveport_calls", "Requests under way, apart from watchers", [this] { return admissions_.calls.taken(); }},
      {"waveport_watchers", "Clients that are watching a job", [this] { return admissions_.watchers.taken(); }},
      {"waveport_workers_running", "Workers now", [this] { return pool_.running(); }},
      {"waveport_workers_waiting", "Solves in the queue", [this] { return pool_.waiting(); }}};
}

void Server::start() {
  grpc::EnableDefaultHealthCheckService(!options_.is_private);
  if (!options_.is_private) grpc::reflection::InitProtoReflectionServerBuilderPlugin();
  grpc::ServerBuilder builder;
  builder.AddChannelArgument(GRPC_ARG_ALLOW_REUSEPORT, 0);
  provide_capacity(options_, builder);
  if (!options_.is_private) keep_connections_alive(builder);
  int port = 0;
  if (!options_.is_private) builder.AddListeningPort(options_.listen, credentials(options_), &port);
  if (options_.is_private && !options_.private_socket.empty())
    builder.AddListeningPort("unix:" + options_.private_socket, grpc::InsecureServerCredentials());
  for (const auto& service : services_) builder.RegisterService(service.get());
  server_ = builder.BuildAndStart();
  if (!server_) {
    throw std::runtime_error(fmt::format("cannot listen on {}; is it in use{}?", options_.listen,
                                         options_.tls_cert.empty() ? "" : ", or is the TLS key not the certificate's"));
  }
  if (options_.is_private && options_.private_socket.empty())
    grpc::AddInsecureChannelFromFd(server_.get(), kPrivateSocket);
  const std::string& asked = options_.listen;
  log(Level::kInfo, "listening",
      {{"address", asked.starts_with("unix:") ? asked : asked.substr(0, asked.rfind(':') + 1) + std::to_string(port)},
       {"metrics_port", metrics_ ? metrics_->port() : 0},
       {"cache", database_.path()},
       {"version", WAVEPORT_VERSION}});
}

}  // namespace waveport::server
