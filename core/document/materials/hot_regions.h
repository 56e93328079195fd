#pragma once

#include "core/document/domain.h"

namespace waveport::domain {

/// A region that has a `temperature`, with that over the fluid's.
struct HotRegion {
  Extent extent;
  Formula warming;
};

/// That of the last region which holds all of an extent, or else 1. The domain is warned of one that holds only a part.
[[nodiscard]] Formula warming_around(const Extent& extent, const std::vector<HotRegion>& regions, Domain& domain);

}  // namespace waveport::domain
