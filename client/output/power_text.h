#pragma once

#include <string>
#include <vector>

#include "client/output/table.h"
#include "waveport/v1/scattering.pb.h"

namespace waveport::client {

/// For people, a row for each point, with only what the domain has. In CSV, every column.
[[nodiscard]] Report describe(const v1::PowerReply& reply, bool csv);

/// The ends that a point's columns stand for; for a single incoming wave, one with no name.
[[nodiscard]] std::vector<std::string> sources_of(const v1::PowerReply& reply);

}  // namespace waveport::client
