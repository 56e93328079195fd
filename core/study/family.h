#pragma once

#include <functional>
#include <memory>
#include <vector>

#include "core/resonance/search.h"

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

  /// Says that these searches are coming, so that their domains can be solved side by side.
  std::function<void(const std::vector<Parameters>&, const resonance::Box&,
                     const std::vector<scattering::ThresholdSet>&)>
      expect = [](const auto&, const auto&, const auto&) {};
};

/// A zero, with the model that gives its sheet a meaning.
struct Sighting {
  resonance::Zero zero;
  std::shared_ptr<const scattering::Model> model;
};

}  // namespace waveport::study
