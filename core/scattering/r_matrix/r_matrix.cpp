#include "core/scattering/r_matrix/r_matrix.h"

#include "core/scattering/r_matrix/bordered.h"

namespace waveport::scattering {

std::unique_ptr<Matching> RMatrix::match(SheetPoint point) const {
  return std::make_unique<BorderedSystem>(*this, std::move(point));
}

}  // namespace waveport::scattering
