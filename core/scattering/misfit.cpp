#include "core/scattering/misfit.h"

#include <algorithm>
#include <cmath>

namespace waveport::scattering {
namespace {

/// π/w for the narrowest end, from the threshold of its second mode. A closed domain is one unit wide.
double narrowness(const Model& model) {
  double highest = square(kPi);
  for (const Channel& channel : model.fine->channels) {
    if (channel.mode == 2 && channel.termination->is_straight()) highest = std::max(highest, channel.threshold);
  }
  return std::sqrt(highest);
}

}  // namespace

double misfit_in_s(const Model& model, Complex lambda) {
  constexpr double kWhollyWrong = 2;  // Two matrices of unit size differ by no more.
  if (model.misfit == 0) return 0;
  double nearness = 1;  // The square of the largest μ/|λ − μ|. A threshold of 0 does not move.
  for (const Channel& channel : model.fine->channels) {
    if (channel.threshold == 0) continue;
    nearness = std::max(nearness, square(channel.threshold) / std::norm(lambda - channel.threshold));
  }
  return std::min(kWhollyWrong,
                  model.misfit * (2 * std::sqrt(std::abs(lambda)) + narrowness(model) * std::sqrt(nearness)));
}

double misfit_in_zero(const Model& model, double magnitude) {
  return model.misfit * (2 * std::sqrt(magnitude) + narrowness(model));
}

void count_misfit(Model& model, const std::string& cause) {
  const double floor = misfit_in_zero(model, model.fine->band);
  model.error += floor;
  if (floor <= model.validity.tolerance) return;
  model.shortfall = {Stop::kSharedError, model.shortfall ? model.shortfall.reason + "; " + cause : cause};
}

}  // namespace waveport::scattering
