#include "core/scattering/pole_sum.h"

#include "core/scattering/bordered.h"

namespace waveport::scattering {

std::unique_ptr<Matching> PoleSum::match(SheetPoint point) const {
  return std::make_unique<BorderedSystem>(*this, std::move(point));
}

}  // namespace waveport::scattering
