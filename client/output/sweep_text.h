#pragma once

#include <string>

#include "client/output/table.h"
#include "waveport/v1/scattering.pb.h"

namespace waveport::client {

/// "left:2".
[[nodiscard]] std::string label(const v1::Channel& channel);

/// S, S′, …, or T and Q.
[[nodiscard]] std::string matrix_title(const v1::SweepPlan& plan, int which);

/// Whether an entry of the first matrix is a transmission, and so has a loss.
[[nodiscard]] bool transmits(const v1::SweepPlan& plan, const v1::Channel& out, const v1::Channel& in);

/// A row for each entry of each matrix.
[[nodiscard]] Table sweep_table(const v1::SweepPlan& plan, const v1::Block& block);

}  // namespace waveport::client
