#include "core/planning/refinement.h"

#include <algorithm>

#include "core/common/limits.h"

namespace waveport::planning {

NextTolerance next_tolerance(const scattering::Model& model, double tolerance, double excess) {
  using scattering::Stop;
  const Tuning::Requests& tuning = model.tuning().requests;
  // These three concern the window as a whole, and a few points of it may yet do better.
  const Stop stop = model.shortfall.stop;
  if (model.shortfall && stop != Stop::kStalled && stop != Stop::kFinest && stop != Stop::kUnknownError)
    return {.limit = model.shortfall};
  if (model.validity.overrides != scattering::Overrides{}) return {.limit = scattering::fixed_by_request()};
  if (tuning.level_growth * model.fine_provenance.unknowns > limits::kSolidRefinement.most)
    return {.limit = scattering::too_large_to_refine()};
  NextTolerance next{.limit = model.shortfall ? model.shortfall : scattering::finest_reached()};
  for (int step = 1; step <= kFinerTolerances; ++step) {
    const double tighter = std::max(tolerance * std::pow(tuning.finer_share, step), scattering::kLeastTolerance);
    if (tighter >= model.validity.tolerance) continue;
    next = {tighter};
    if (std::isinf(excess) || 2 * excess * tighter <= model.validity.tolerance) break;
  }
  return next;
}

std::vector<double> rough_tolerances(double tolerance) {
  // Each costs about half of the next, so more steps would take longer than the answer that was asked for.
  constexpr std::array kSteps{1e-2, 1e-5};
  constexpr double kLeastGain = 30;
  std::vector<double> result;
  std::ranges::copy_if(kSteps, std::back_inserter(result), [&](double step) { return step >= kLeastGain * tolerance; });
  return result;
}

}  // namespace waveport::planning
