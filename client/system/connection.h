#pragma once

#include <grpcpp/channel.h>
#include <grpcpp/client_context.h>

#include <chrono>
#include <memory>

#include "client/failure.h"
#include "client/input/invocation.h"

namespace waveport::client {

/// A channel to the server that was named, or else to a private one that lives as long as this does.
class Connection {
 public:
  explicit Connection(const Destination& destination);
  ~Connection();
  Connection(const Connection&) = delete;
  Connection& operator=(const Connection&) = delete;

  [[nodiscard]] const std::shared_ptr<grpc::Channel>& channel() const { return channel_; }
  /// For one call, with the token and the deadline.
  [[nodiscard]] std::unique_ptr<grpc::ClientContext> context() const;
  /// Throws Failure unless the call succeeded. `source` is the file that a message about a line refers to.
  void check(const grpc::Status& status, const std::string& source = "") const;

 private:
  const Destination& destination_;
  std::chrono::system_clock::time_point start_ = std::chrono::system_clock::now();
  std::string token_;
  std::shared_ptr<grpc::Channel> channel_;
};

}  // namespace waveport::client
