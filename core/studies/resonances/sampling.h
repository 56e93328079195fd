#pragma once

#include "core/studies/resonances/search.h"

namespace waveport::resonance {

/// The greatest Im λ of a resonance that an even sweep of so many points would step over.
[[nodiscard]] double narrow_width(double low, double high, double points);

/// Real λ across each resonance among `zeros`, evenly spaced in its phase, and then out to that width from it.
[[nodiscard]] std::vector<double> points_across(const std::vector<Zero>& zeros, double width);

}  // namespace waveport::resonance
