#include "core/scattering/model.h"

#include <algorithm>
#include <cmath>

#include "core/common/numbers.h"

namespace waveport::scattering {

std::vector<double> Model::thresholds() const { return thresholds_of(fine->channels); }

std::vector<double> thresholds_of(const std::vector<Channel>& channels) {
  std::vector<double> result;
  for (const Channel& channel : channels) {
    if (channel.index == 0) continue;
    if (channel.index > count(result)) result.resize(channel.index, kInfinity);
    result[channel.index - 1] = std::min(result[channel.index - 1], channel.threshold);
  }
  return result;
}

std::vector<std::pair<double, double>> interior_eigenvalues(const Model& model) {
  constexpr double kLeastError = 1e-13;  // Rounding leaves this share of the band.
  std::vector<std::pair<double, double>> result;

  const double area = square(model.size);
  const Interval covered = model.fine->window.value_or(Window{{-kDeepestState * model.fine->band, model.fine->band}});
  for (const double pole : model.fine->known_poles()) {
    if (covered.contains(pole))
      result.emplace_back(pole / area, std::max(model.error, kLeastError) * model.fine->band / area);
  }
  return result;
}

}  // namespace waveport::scattering
