#include "core/scattering/r_matrix/r_matrix.h"

#include "core/scattering/ends/free_space.h"
#include "core/scattering/r_matrix/blocks.h"
#include "core/scattering/r_matrix/bordered.h"

namespace waveport::scattering {

void RMatrix::split() {
  const auto is_spherical = [](const Channel& channel) {
    return !channel.is_guided() && space_of(channel)->hankel.dimension == 3;
  };
  if (threshold_states.empty() && std::ranges::any_of(channels, is_spherical)) blocks = std::make_shared<Blocks>(*this);
}

std::unique_ptr<Matching> RMatrix::match(SheetPoint point) const {
  if (blocks) return blocks->match(*this, std::move(point));
  return std::make_unique<BorderedSystem>(*this, std::move(point));
}

std::vector<int> RMatrix::channels_of_states() const {
  return threshold_states | std::views::transform(&ThresholdState::channel) | std::ranges::to<std::vector>();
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
