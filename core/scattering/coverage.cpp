#include "core/scattering/coverage.h"

#include <algorithm>
#include <cmath>

namespace waveport::scattering {

double band_for(double reach, const Tuning& tuning) {
  constexpr double kLeastBand = 20;  // About one wavelength across the domain: a smaller band saves nothing.
  const double steps_to_double = tuning.requests.band_steps;
  const double steps = std::ceil(steps_to_double * std::log2(std::max(reach, kLeastBand) / kLeastBand));
  return std::max(reach, kLeastBand * std::exp2(steps / steps_to_double));
}

}  // namespace waveport::scattering
