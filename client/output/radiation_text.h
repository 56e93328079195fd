#pragma once

#include "client/output/table.h"
#include "waveport/v1/radiation.pb.h"

namespace waveport::client {

/// A row for each point and probe.
[[nodiscard]] Report describe(const v1::ProbeReply& reply, bool csv);
/// A row for each point and direction.
[[nodiscard]] Report describe(const v1::PatternReply& reply, bool csv);

}  // namespace waveport::client
