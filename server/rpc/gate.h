#pragma once

#include <grpcpp/server_context.h>

#include <atomic>
#include <functional>

#include "server/rpc/metrics.h"
#include "server/rpc/tokens.h"
#include "server/runtime/call.h"

namespace waveport::server {

/// What every RPC passes through: authentication, cancellation, status codes, the log and the metrics.
class Gate {
 public:
  /// `metrics` may be null.
  Gate(Tokens tokens, Metrics* metrics) : tokens_(std::move(tokens)), metrics_(metrics) {}

  /// `show` is given the work's progress, one call at a time and at most ten a second.
  grpc::Status serve(grpc::ServerContext& context, const char* method, const std::function<void(const Call&)>& work,
                     const Progress& show = ignore_progress) const;

  std::atomic<bool> draining = false;

 private:
  Tokens tokens_;
  Metrics* metrics_;
};

/// Where a page starts, and how long it is.
struct Page {
  Page(int asked, const std::string& token);
  /// The token of the page after one that held `got`.
  [[nodiscard]] std::string next(int got) const { return got == size ? std::to_string(skip + size) : ""; }

  int skip = 0, size;
};

}  // namespace waveport::server
