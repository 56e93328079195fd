#include "core/scattering/validity.h"

#include <algorithm>
#include <cmath>

namespace waveport::scattering {

std::optional<Interval> Validity::serves(const Validity& wanted) const {
  if (tolerance > wanted.tolerance || depth < wanted.depth || overrides != wanted.overrides ||
      revision < wanted.revision)
    return std::nullopt;
  if ((memory > 0 && memory < wanted.memory) || (wanted.searchable && !searchable)) return std::nullopt;
  if (!window && band >= wanted.band) return Interval{-kInfinity, kInfinity};
  if (!wanted.window) return std::nullopt;
  if (window) {
    const bool fit = searchable || derivatives >= wanted.derivatives;
    return fit && window->height >= wanted.window->height ? std::optional<Interval>(*window) : std::nullopt;
  }
  const double radius = wanted.searchable ? band / kSearchRoom : band;
  if (radius <= wanted.window->height) return std::nullopt;
  const double half = std::sqrt(square(radius) - square(wanted.window->height));
  return Interval{-half, half};
}

bool Validity::includes(const Validity& wanted) const {
  const std::optional<Interval> served = serves(wanted);
  return served && (!wanted.window || (served->contains(wanted.window->low) && served->contains(wanted.window->high)));
}

bool is_preferred(const Validity& a, const Validity& b) {
  return std::pair(a.band, a.tolerance) < std::pair(b.band, b.tolerance);
}

double band_for(double reach, const Tuning& tuning) {
  constexpr double kLeastBand = 20;  // About one wavelength across the domain: a smaller band saves nothing.
  const double steps_to_double = tuning.requests.band_steps;
  const double steps = std::ceil(steps_to_double * std::log2(std::max(reach, kLeastBand) / kLeastBand));
  return std::max(reach, kLeastBand * std::exp2(steps / steps_to_double));
}

}  // namespace waveport::scattering
