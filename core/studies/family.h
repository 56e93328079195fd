#pragma once

#include <functional>
#include <memory>
#include <vector>

#include "core/studies/resonances/search.h"

namespace waveport::study {

using Parameters = std::vector<double>;

/// Domains that depend on some parameters, as far as a study needs them.
struct Family {
  struct Found {
    std::shared_ptr<const scattering::Model> model;
    resonance::SearchResult result;
  };

  /// Throws InvalidInput where the parameters give no valid domain.
  std::function<Found(const Parameters&, const resonance::Box&, const std::vector<scattering::ThresholdSet>&)> search;

  /// Says that these searches are coming, so that their domains can be solved side by side. Returns how many
  /// of the first it has made, which is fewer than all only once it is late.
  std::function<int(const std::vector<Parameters>&, const resonance::Box&,
                    const std::vector<scattering::ThresholdSet>&)>
      expect = [](const auto& coming, const auto&, const auto&) { return count(coming); };
  /// Whether some of the domains have laws. Zeros then have no conjugates, and are followed across the real axis.
  bool is_lossy = false;
  /// Whether the time limit has passed, so that the study should end with what it has.
  std::function<bool()> is_late = [] { return false; };

  /// How far a box may grow: to the real axis if zeros are paired, and otherwise not across the branch point of the
  /// laws.
  [[nodiscard]] resonance::Box searchable_around(const resonance::Box& box) const {
    constexpr double kNearestZero = 0.2;
    const double left = is_lossy && box.low.real() >= 0 ? kNearestZero * box.low.real() : -kInfinity;
    return {{left, is_lossy ? -kInfinity : 0}, {kInfinity, kInfinity}};
  }
};

/// A zero, with the model that gives its sheet a meaning.
struct ModelZero {
  resonance::Zero zero;
  std::shared_ptr<const scattering::Model> model;
};

}  // namespace waveport::study
