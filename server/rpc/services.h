#pragma once

#include <grpcpp/impl/service_type.h>

#include <memory>
#include <vector>

#include "server/queries/engine.h"
#include "server/rpc/gate.h"
#include "server/runtime/job_runner.h"

namespace waveport::server {

using Services = std::vector<std::unique_ptr<grpc::Service>>;

/// Scattering, Models, Studies and Queries.
[[nodiscard]] Services query_services(const Gate& gate, Engine& engine, storage::ModelStore& store);

[[nodiscard]] std::unique_ptr<grpc::Service> job_service(const Gate& gate, storage::JobStore& store, JobRunner& runner,
                                                         int most_pending);

/// Room is left under gRPC's default limit of 4 MiB.
inline constexpr std::size_t kMostReplyBytes = 4'000'000;

/// What a block adds to a reply when it is spelt out as points.
[[nodiscard]] std::size_t expanded_bytes(const v1::Block& block);

}  // namespace waveport::server
