#include "core/scattering/r_matrix/r_matrix.h"

#include "core/scattering/r_matrix/bordered.h"

namespace waveport::scattering {

std::unique_ptr<Matching> RMatrix::match(SheetPoint point) const {
  return std::make_unique<BorderedSystem>(*this, std::move(point));
}

std::optional<lanes::Problem> RMatrix::lane_problem() const {
  return lanes::Problem{.poles = terms(),
                        .loads = loads(),
                        .channels = count(channels),
                        .energies = poles.data(),
                        .traces = traces.data(),
                        .constant = constant.size() > 0 ? constant.data() : nullptr};
}

}  // namespace waveport::scattering
