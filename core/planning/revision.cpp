#include "core/planning/revision.h"

#include <algorithm>

#include "core/document/materials/laws.h"
#include "core/document/shapes/cad_reader.h"

namespace waveport::planning {

int oldest_trusted(const domain::Domain& domain) {
  // Up to revision 3 a reduced basis was judged by its first load alone, so both discretisations could stop too soon.
  if (domain.has_laws() || (domain.has_space() && domain.dimension == 3)) return 4;
  // Up to revision 2 the surfaces of a STEP file were dropped, and a unit was known by its name. The box round a file,
  // which gives a model its unit frame, came from another mesh.
  if (has_cad(domain)) return 3;
  // Revisions 0 and 1 only sampled a formula, and could miss a narrow feature in it.
  if (varies_with_place(domain)) return 2;
  // They could also understate the error of a closed domain's eigenvalues, and that beside a tiny plate.
  const auto is_plate = [](const domain::Obstacle& obstacle) {
    return obstacle.extent.shape && is_thin(*obstacle.extent.shape);
  };
  if (domain.ends.empty() || std::ranges::any_of(domain.obstacles, is_plate)) return 2;
  // Revision 0 lost digits in these functions.
  const auto lost_digits = [](const law::Formula* formula) {
    return formula->calls("asinh") || formula->calls("acosh") || formula->calls("atanh") || formula->calls("log2");
  };
  // It guessed the exponent where stiffnesses meet, and could understate its error there thirtyfold.
  const bool is_concerned = std::ranges::any_of(domain.regions, [&](const domain::Region& region) {
    return !region.stiffness.empty() || std::ranges::any_of(formulas_of(region), lost_digits);
  });
  // It also left a plate in a solid open along an edge of the outer wall that joined two of its rims.
  const bool may_have_plates = domain.mesh && domain.dimension == 3 && !domain.obstacles.empty();
  return is_concerned || may_have_plates ? 1 : 0;
}

}  // namespace waveport::planning
