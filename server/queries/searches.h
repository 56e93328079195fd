#pragma once

#include "core/resonance/search.h"
#include "server/queries/subject.h"

namespace waveport::server {

/// Searches with a model fine enough for the list to be complete and within the tolerance, if one can be had.
[[nodiscard]] resonance::SearchResult search_well(Subject& subject, const resonance::Box& region,
                                                  const std::vector<scattering::ThresholdSet>& sheets,
                                                  const Call& call);

}  // namespace waveport::server
