#pragma once

#include <string>
#include <vector>

#include "client/output/table.h"
#include "waveport/v1/scattering.pb.h"

namespace waveport::client {

/// For people, a row for each point, with only what the domain has. In CSV, every column.
[[nodiscard]] Report describe(const v1::PowerReply& reply, bool csv);

/// What follows the name of a power in a heading, such as " (W)"; empty for one that has no unit.
[[nodiscard]] std::string unit_label(v1::PowerUnit unit, int dimension);

/// The ends that a point's columns stand for; for a single incoming wave, one with no name.
[[nodiscard]] std::vector<std::string> sources_of(const v1::PowerReply& reply);

}  // namespace waveport::client
