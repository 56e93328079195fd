#include "core/planning/refinement.h"

#include <algorithm>

#include "core/common/limits.h"

namespace waveport::scattering {

namespace {

/// A model is cheap while its unknowns times its terms are fewer than this, which is about half a second. More
/// spares more sweeps their warning, and more than doubles their time.
constexpr double kCheapWork = 2e6;
/// A window is seldom alone, and its neighbours would be solved again with it, so it gets this share of that work.
constexpr double kShareOfAWindow = 0.25;
constexpr std::int64_t kCheapSample = 256;

/// Whether any miss at all is worth one finer model.
bool is_cheap(const Model& model, double tolerance) {
  const double work = static_cast<double>(model.fine_provenance.unknowns) * model.fine->terms();
  return model.coverage.tolerance >= tolerance && work < kCheapWork * (model.coverage.window ? kShareOfAWindow : 1);
}

}  // namespace

std::int64_t sample_size(const Model& model, double tolerance) {
  return is_cheap(model, tolerance) ? kCheapSample : kSample;
}

bool is_good_enough(const Model& model, double tolerance, std::int64_t misses, std::int64_t sampled,
                    std::int64_t points) {
  // A long sweep is bound to pass near some narrow resonance, and that alone is no reason for a dear model.
  constexpr std::int64_t kOneMissIn = 4;
  return misses <= (points <= kSample || is_cheap(model, tolerance) ? 0 : sampled / kOneMissIn);
}

std::optional<double> next_tolerance(const Model& model, double tolerance) {
  const Tuning::Requests& tuning = model.tuning().requests;
  if (!model.shortfall.empty() || model.coverage.overrides != Overrides{}) return std::nullopt;
  if (tuning.level_growth * model.fine_provenance.unknowns > limits::kSolidRefinement.most) return std::nullopt;
  for (const double share : tuning.retries) {
    const double next = std::max(tolerance * share, kLeastTolerance);
    if (share > 0 && next < model.coverage.tolerance) return next;
  }
  return std::nullopt;
}

std::vector<double> rough_tolerances(double tolerance) {
  // Each costs about half of the next, so more steps would take longer than the answer that was asked for.
  constexpr std::array kSteps{1e-2, 1e-5};
  constexpr double kLeastGain = 30;
  std::vector<double> result;
  std::ranges::copy_if(kSteps, std::back_inserter(result), [&](double step) { return step >= kLeastGain * tolerance; });
  return result;
}

}  // namespace waveport::scattering
