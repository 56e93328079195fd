#include "core/solve/end_modes.h"

#include "core/common/limits.h"
#include "core/common/numbers.h"
#include "core/fem/exact_sections.h"
#include "core/solve/section_modes.h"

namespace waveport::solve {

fem::Modes EndModes::at_least_up_to(const mesh::Opening& opening, double bound) {
  const double phase = std::sqrt(std::max(bound, 0.0)) * opening.width;
  limits::kChannels.check(phase / kPi, "or more channels would be needed", "ask for a smaller λ or a lower sheet");
  if (!opening.section) return fem::strip_modes(opening, static_cast<int>(phase / kPi) + 3);
  if (std::optional<fem::Modes> exact = fem::exact_section_modes(*opening.section, size_, bound)) return *exact;
  auto& [reached, modes] = computed_[opening.section->identity];
  // Planning asks several times, each for a little more.
  for (double wanted = std::max(1.6 * bound, square(24 / opening.width)); modes.thresholds.empty() || reached < bound;
       wanted *= 4) {
    modes = computed_section_modes(*opening.section, size_, wanted);
    reached = wanted;
  }
  return modes;
}

fem::Modes EndModes::up_to(int end, double bound) {
  fem::Modes modes = at_least_up_to(openings_[end], bound);
  std::vector<double>& mu = modes.thresholds;
  std::size_t kept = 1;
  while (kept < mu.size() && (mu[kept] <= bound || fem::share_an_index(mu[kept - 1], mu[kept]))) ++kept;
  mu.resize(kept);
  return modes;
}

double EndModes::accuracy(int end) const {
  const mesh::Opening& opening = openings_[end];
  return opening.section && computed_.contains(opening.section->identity) ? 1e-8 : 1e-13;
}

}  // namespace waveport::solve
