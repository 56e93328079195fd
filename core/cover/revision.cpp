#include "core/cover/revision.h"

#include <algorithm>

namespace waveport::cover {

int oldest_trusted(const domain::Domain& domain) {
  // Revision 0 guessed the exponent where stiffnesses meet, and could understate its error there thirtyfold.
  const bool has_stiffness =
      std::ranges::any_of(domain.regions, [](const domain::Region& region) { return !region.stiffness.empty(); });
  return has_stiffness ? 1 : 0;
}

}  // namespace waveport::cover
