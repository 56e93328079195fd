#pragma once

#include "server/options.h"

namespace grpc {
class ServerBuilder;
}

namespace waveport::server {

/// Gives gRPC and the process room for as many calls, connections and bytes as the limits allow. It is then the Gate
/// that refuses what is too much, because gRPC's own refusals name no limit and spare no kind of call.
void provide_capacity(const Options& options, grpc::ServerBuilder& builder);

/// Lets clients ping, and pings them, so that either side notices a connection that has died in silence.
void keep_connections_alive(grpc::ServerBuilder& builder);

}  // namespace waveport::server
