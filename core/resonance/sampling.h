#pragma once

#include "core/resonance/search.h"

namespace waveport::resonance {

/// The greatest Im λ of a resonance that an even sweep of so many points would step over.
[[nodiscard]] double narrow_width(double low, double high, double points);

/// Real λ that show what such a sweep would miss: the thresholds, and points across each resonance up to that width.
/// All are in the file's units.
[[nodiscard]] std::vector<double> points_across(const scattering::Model& model, double low, double high, double width,
                                                double tolerance, const Progress& progress);

}  // namespace waveport::resonance
