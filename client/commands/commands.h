#pragma once

#include "client/system/connection.h"
#include "client/system/output_file.h"

namespace waveport::client {

/// Each carries out a command, and leaves `file` for the caller to commit.
ExitStatus run_query(const Invocation& invocation, const v1::Query& query, OutputFile& file);
ExitStatus run_models(const Invocation& invocation, OutputFile& file);
ExitStatus run_jobs(const Invocation& invocation, OutputFile& file);
/// For `batch`, and for a query with --submit.
ExitStatus run_submit(const Invocation& invocation, OutputFile& file);
ExitStatus run_health(const Invocation& invocation, OutputFile& file);

/// Prints an answer's warnings, each after `prefix`. Returns the status that the answer calls for.
ExitStatus conclude(const v1::Answer& answer, const std::string& prefix);

ExitStatus run_new(const Invocation& invocation, OutputFile& file);

}  // namespace waveport::client
