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

/// Runs the items of stored requests through `engine`.
[[nodiscard]] JobRunner::Reader job_reader(Engine& engine);

/// Room is left under gRPC's default limit of 4 MiB.
inline constexpr std::size_t kMostReplyBytes = 4'000'000;

/// What an event adds to a reply, in which a block is spelt out as points.
[[nodiscard]] std::size_t expanded_bytes(const v1::Event& event);

}  // namespace waveport::server
