#pragma once

#include <vector>

#include "core/scattering/response.h"

namespace waveport::resonance {

/// Rising values of λ across a range of the unit frame, which crowd round each narrow resonance of a response until
/// they are less than its width apart. However faint a resonance is in S, log |det H| dips to it. So that function is
/// sampled on the real axis, ever more finely wherever it dips. Unlike a search, this needs no model off the axis.
[[nodiscard]] std::vector<double> scan_for_resonances(const scattering::Response& response,
                                                      const scattering::Interval& range);

}  // namespace waveport::resonance
