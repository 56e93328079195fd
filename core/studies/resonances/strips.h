#pragma once

#include "core/studies/resonances/search.h"

namespace waveport::resonance {

/// A search across windows takes a strip of the region from each. Two windows place a zero a little apart, so a fixed
/// seam could lose it or list it twice. Each strip is therefore searched a little past its ends, and the seam is put
/// in the widest gap between the zeros that both have seen.
struct Strip {
  scattering::Interval own;  ///< Of Re λ, in the file's units.
  double overlap = 0;        ///< How far past that it was searched.
  SearchResult result;
};

[[nodiscard]] Strip search_strip(const scattering::Model& model, const SearchQuery& query,
                                 const scattering::Interval& own, const Progress& progress = ignore_progress);

/// The zeros of the whole region. A part of it that no strip has is a doubt, for the reason `unreached`.
[[nodiscard]] SearchResult join_strips(std::vector<Strip> strips, const SearchQuery& query,
                                       const std::string& unreached);

}  // namespace waveport::resonance
