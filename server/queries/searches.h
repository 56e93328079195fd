#pragma once

#include "core/studies/resonances/search.h"
#include "server/queries/model_set.h"

namespace waveport::server {

[[nodiscard]] Scope scope_of(const resonance::SearchQuery& query);

/// Searches a region strip by strip, with one strip for each segment of its scope. A strip whose list is not complete
/// or not within the tolerance gets a finer model, if one can be had.
[[nodiscard]] resonance::SearchResult search_and_refine(ModelSet& models, const resonance::SearchQuery& query);

/// Searches the segments as they are.
[[nodiscard]] resonance::SearchResult search_segments(const ModelSet& models, const resonance::SearchQuery& query);

}  // namespace waveport::server
