#include "core/scattering/model.h"

#include <algorithm>
#include <cmath>

#include "core/common/numbers.h"

namespace waveport::scattering {

std::vector<double> Model::thresholds() const {
  std::vector<double> result;
  for (const Channel& channel : fine.channels) {
    if (channel.index == 0) continue;
    if (channel.index > count(result)) result.resize(channel.index, kInfinity);
    result[channel.index - 1] = std::min(result[channel.index - 1], channel.threshold);
  }
  return result;
}

double band_for(double reach, int dimension) {
  constexpr double kLeastBand = 20;  // About one wavelength across the domain: a smaller band saves nothing.
  const double steps_to_double = dimension == 2 ? 2 : 4;
  const double steps = std::ceil(steps_to_double * std::log2(std::max(reach, kLeastBand) / kLeastBand));
  return std::max(reach, kLeastBand * std::exp2(steps / steps_to_double));
}

}  // namespace waveport::scattering
