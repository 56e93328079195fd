#pragma once

#include "client/input/invocation.h"
#include "waveport/v1/jobs.pb.h"

namespace waveport::client {

/// The batch file that an invocation names: YAML with `queries`, a list of command lines, and an optional `grid`.
/// The invocation's --set and --tolerance apply to each query that does not give its own.
[[nodiscard]] v1::SubmitRequest read_batch(const Invocation& invocation);

}  // namespace waveport::client
