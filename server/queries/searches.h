#pragma once

#include "core/studies/resonances/search.h"
#include "server/queries/subject.h"

namespace waveport::server {

/// Searches a region strip by strip. Each strip gets a model that is fine enough for its list to be
/// complete and within the tolerance, if one can be had.
[[nodiscard]] resonance::SearchResult search_well(Subject& subject, const resonance::Box& region,
                                                  const std::vector<scattering::ThresholdSet>& sheets,
                                                  const Call& call);

/// Searches the parts that a subject has, as they are.
[[nodiscard]] resonance::SearchResult search_parts(Subject& subject, const resonance::SearchQuery& query,
                                                   const Call& call);

}  // namespace waveport::server
