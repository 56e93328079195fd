#pragma once

#include <grpcpp/support/status.h>

#include <exception>

namespace waveport::server {

/// The one place where errors become status codes. The message is short, valid UTF-8, as gRPC needs.
[[nodiscard]] grpc::Status status_of(const std::exception& problem);

[[nodiscard]] const char* name_of(grpc::StatusCode code);

}  // namespace waveport::server
