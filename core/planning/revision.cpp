#include "core/planning/revision.h"

#include <algorithm>

namespace waveport::planning {
namespace {

/// Revision 0 lost digits in these functions.
bool lost_digits(const std::optional<domain::Expression>& expression) {
  return expression && std::ranges::any_of(std::array{"asinh", "acosh", "atanh", "log2"}, [&](const char* name) {
           return expression->text.find(name) != std::string::npos;
         });
}

}  // namespace

int oldest_trusted(const domain::Domain& domain) {
  // Revision 0 guessed the exponent where stiffnesses meet, and could understate its error there thirtyfold.
  const bool is_concerned = std::ranges::any_of(domain.regions, [](const domain::Region& region) {
    return !region.stiffness.empty() || lost_digits(region.potential) || lost_digits(region.density);
  });
  // It also left a plate in a solid open along an edge of the outer wall that joined two of its rims.
  const bool may_have_plates = domain.mesh && domain.dimension == 3 && !domain.obstacles.empty();
  return is_concerned || may_have_plates ? 1 : 0;
}

}  // namespace waveport::planning
