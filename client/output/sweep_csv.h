#pragma once

#include <string>

#include "waveport/v1/queries.pb.h"

namespace waveport::client {

/// CSV has a row for each point, and columns for every channel of the sweep, which are empty where it is closed.
[[nodiscard]] std::string sweep_csv_heading(const v1::SweepPlan& plan);
void append_sweep_csv(std::string& text, const v1::SweepPlan& plan, const v1::Block& block, const std::string& prefix);

}  // namespace waveport::client
