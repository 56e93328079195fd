#pragma once

#include "server/queries/engine.h"
#include "server/runtime/job_runner.h"
#include "waveport/v1/jobs.pb.h"

namespace waveport::server {

/// Runs the items of stored requests through `engine`.
[[nodiscard]] JobRunner::Reader job_reader(Engine& engine);

/// A job's request and an item's result, from the bytes that are stored.
[[nodiscard]] v1::SubmitRequest parse_request(const std::string& bytes);
[[nodiscard]] std::vector<v1::Event> parse_events(const std::string& bytes);

}  // namespace waveport::server
