#pragma once

#include "core/scattering/sweep.h"
#include "waveport/v1/common.pb.h"

namespace waveport::server {

/// The sheet and the block of a request, with the defaults that SMatrixRequest states. `thresholds` may be null.
[[nodiscard]] scattering::SweepQuery read_sweep(const v1::ThresholdSet& sheet, const v1::ThresholdSet* thresholds);

[[nodiscard]] int depth_of(const scattering::SweepQuery& query);

}  // namespace waveport::server
