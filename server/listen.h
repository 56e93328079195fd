#pragma once

#include <grpcpp/security/server_credentials.h>

#include <memory>
#include <string>

#include "server/options.h"

namespace waveport::server {

/// Throws InvalidInput if the server would be open beyond loopback without consent, or would take over the Unix
/// socket of one that is running.
void check_addresses(const Options& options);

[[nodiscard]] std::shared_ptr<grpc::ServerCredentials> credentials(const Options& options);

/// Of a file that the operator named.
[[nodiscard]] std::string contents(const std::string& path);

}  // namespace waveport::server
