#pragma once

#include <optional>

#include "core/common/errors.h"
#include "core/studies/resonances/search.h"
#include "waveport/v1/scattering.pb.h"

namespace waveport::server {

/// The zeros with Re k in an interval and a high enough Q, which lie in a wedge of k = √λ.
class FrequencyRegion {
 public:
  FrequencyRegion(const v1::Passband& given, std::optional<double> wave_speed);

  /// The least rectangle of λ that holds it, or just its half that decays in time.
  [[nodiscard]] resonance::Box region(bool only_decaying) const;
  /// The least rectangle of k.
  [[nodiscard]] resonance::Box wavenumbers() const { return {{low_, -slope_ * high_}, {high_, slope_ * high_}}; }
  /// k for each unit of the variable that it was given in.
  [[nodiscard]] double unit() const { return unit_; }
  [[nodiscard]] double min_q() const { return 1 / (2 * slope_); }
  /// Leaves out the zeros and the doubts that lie outside it, and puts the zeros in the order of Re k.
  void narrow(resonance::SearchResult& result) const;

 private:
  double unit_, low_, high_;
  double slope_;  ///< The largest |Im k| / Re k.
};

/// k for each unit of k or of the frequency. Throws InvalidInput for another variable, or if a wave speed is missing.
[[nodiscard]] double wavenumber_of_unit(v1::Variable variable, std::optional<double> wave_speed);

/// The passband of a request that has one in place of its region.
[[nodiscard]] std::optional<FrequencyRegion> frequency_region_of(const auto& request,
                                                                 std::optional<double> wave_speed) {
  if (request.has_passband() && request.has_region()) throw InvalidInput("give either a region or a passband");
  return request.has_passband() ? std::optional(FrequencyRegion(request.passband(), wave_speed)) : std::nullopt;
}

}  // namespace waveport::server
