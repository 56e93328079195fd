#pragma once

#include "client/input/measurements.h"
#include "client/plot/chart.h"

namespace waveport::plot {

/// Lays a measured curve over the panel that its heading names, or else over the one that is usually measured. Only its
/// points within the chart's range are drawn, and its legend says so. Throws Failure if there are none.
void lay_over(const client::Measurement& measured, Chart& chart);

}  // namespace waveport::plot
