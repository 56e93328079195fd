#pragma once

#include <memory>

#include "server/options.h"
#include "server/rpc/services.h"

namespace grpc {
class Server;
}

namespace waveport::server {

/// The parts of a server, put together and listening.
class Server {
 public:
  /// `options` must outlive it.
  explicit Server(const Options& options);
  ~Server();
  Server(const Server&) = delete;
  Server& operator=(const Server&) = delete;

  /// Takes no new work, and gives what is running `patience` seconds.
  void drain(double patience);

 private:
  void tidy_cache();
  std::vector<Metrics::Reading> readings();
  void start();

  const Options& options_;
  storage::Database database_;
  storage::ModelStore model_store_;
  WorkerPool pool_;
  Launcher launcher_;
  ModelCache models_;
  Engine engine_;
  std::unique_ptr<storage::Database> scratch_;
  storage::JobStore job_store_;
  Admissions admissions_;
  std::unique_ptr<Metrics> metrics_;
  Gate gate_;
  JobRunner runner_;
  Services services_;
  std::unique_ptr<grpc::Server> server_;
};

}  // namespace waveport::server
