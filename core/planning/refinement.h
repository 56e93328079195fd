#pragma once

#include <cstdint>

#include "core/scattering/model.h"

namespace waveport::scattering {

// When a query gets a finer model. The probes that a model was built to cannot foresee every sheet, zero and
// derivative, so each query judges it again by its own numbers.

/// A sweep is judged on this many of its points, and one of no more may not miss at all.
inline constexpr std::int64_t kSample = 32;

/// How many points judge this model: those, or more if it is cheap to solve again.
[[nodiscard]] std::int64_t sample_size(const Model& model, double tolerance);

/// Whether a sweep of `points` may keep its model, when `misses` of the `sampled` ones missed the tolerance.
[[nodiscard]] bool is_good_enough(const Model& model, double tolerance, std::int64_t misses, std::int64_t sampled,
                                  std::int64_t points);

/// The tolerance of the model to try after `model`, for a request of `tolerance`; nothing if none would help. The
/// same request always climbs the same steps, so that asking again finds them all stored.
[[nodiscard]] std::optional<double> next_tolerance(const Model& model, double tolerance);

/// Under a time limit, the looser tolerances at which to answer first, in turn.
[[nodiscard]] std::vector<double> rough_tolerances(double tolerance);

}  // namespace waveport::scattering
