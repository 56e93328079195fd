#include "server/capacity.h"

#include <grpcpp/resource_quota.h>
#include <grpcpp/server_builder.h>
#include <sys/resource.h>

#include <algorithm>

#include "core/common/limits.h"
#include "proto/grpc_versions.h"

namespace waveport::server {
namespace {

/// Threads beyond the admitted calls, for polling, reflection and refusing. With too few, a burst of excess calls
/// would make gRPC refuse calls that have a place.
constexpr int kSpareThreads = 1024;

/// gRPC parses a request before the Gate can weigh it, and answers one past its own limit with RESOURCE_EXHAUSTED. A
/// larger factor gives more oversized requests the right code, and lets each of them take more memory.
constexpr int kReceivedPerAllowedByte = 4;

/// Each connection is an open file, and the usual soft limit is 1,024. Workers inherit the limit, and some launchers
/// close every descriptor up to it, so it is not simply raised as far as it goes.
constexpr rlim_t kWantedFiles = 65'536;

/// Files for the cache, the workers' pipes, and connections that are idle or being refused.
constexpr rlim_t kSpareFiles = 1024;

/// A silent client is pinged after this long, and dropped after as long again. A shorter time frees the places of dead
/// clients sooner, and also drops a client that is only suspended.
constexpr int kPingMilliseconds = 60'000;

/// Clients may ping once a second, and this leaves room for their pings to bunch up on the way.
constexpr int kLeastPingGapMilliseconds = 500;

void allow_files(rlim_t needed) {
  rlimit files{};
  if (getrlimit(RLIMIT_NOFILE, &files) != 0) return;
  files.rlim_cur = std::min(std::max({files.rlim_cur, kWantedFiles, needed}), files.rlim_max);
  if (setrlimit(RLIMIT_NOFILE, &files) == 0 && files.rlim_cur >= needed) return;
  log(Level::kWarning, "few_files",
      {{"message", "the hard limit on open files is too low for --max-calls and --max-watchers; raise `ulimit -Hn`"},
       {"needed", static_cast<double>(needed)}});
}

}  // namespace

void provide_capacity(const Options& options, grpc::ServerBuilder& builder) {
  const int calls = options.max_calls + options.max_watchers;
  builder.SetMaxReceiveMessageSize(kReceivedPerAllowedByte * static_cast<int>(limits::kRequestBytes.most));
  builder.SetResourceQuota(grpc::ResourceQuota().SetMaxThreads(calls + kSpareThreads));
  builder.SetSyncServerOption(grpc::ServerBuilder::MAX_POLLERS, 8);  // Idle threads are kept, not made anew.
  if (!options.is_private) allow_files(calls + kSpareFiles);
}

void keep_connections_alive(grpc::ServerBuilder& builder) {
  builder.AddChannelArgument(GRPC_ARG_KEEPALIVE_TIME_MS, kPingMilliseconds);
  builder.AddChannelArgument(GRPC_ARG_KEEPALIVE_TIMEOUT_MS, kPingMilliseconds);
  builder.AddChannelArgument(kGrpcPingTimeoutArgument, kPingMilliseconds);
  builder.AddChannelArgument(GRPC_ARG_KEEPALIVE_PERMIT_WITHOUT_CALLS, 1);
  builder.AddChannelArgument(GRPC_ARG_HTTP2_MAX_PINGS_WITHOUT_DATA, 0);
  builder.AddChannelArgument(GRPC_ARG_HTTP2_MIN_RECV_PING_INTERVAL_WITHOUT_DATA_MS, kLeastPingGapMilliseconds);
}

}  // namespace waveport::server
