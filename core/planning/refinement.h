#pragma once

#include <utility>

#include "core/common/errors.h"
#include "core/scattering/model.h"

namespace waveport::planning {

/// The one loop of refinement. A worker runs it on the discretisations of each window, and the server runs it on the
/// numbers of each query that still miss.
///
/// A `State` is a value with an `excess`, which is its error over what is allowed, and a `limit`, which is set if it is
/// known that nothing finer will help. `finer` makes the next state from the last. If it fails, `state` is as it was.
/// Returns why it stopped.
template <typename State>
[[nodiscard]] scattering::Shortfall refine(State& state, int most_steps, const auto& finer) {
  using scattering::Stop;
  double last = kInfinity;
  for (int step = 0; state.excess > 1; ++step) {
    if (state.limit) return state.limit;
    // Rounding has then taken over. The later estimate is kept, since the earlier one may have been small by chance.
    if (state.excess > last / 2) return {Stop::kStalled, "refining no longer reduces the error"};
    if (step == most_steps) return scattering::finest_reached();
    last = state.excess;
    try {
      state = finer(std::as_const(state));
    } catch (const MemoryExceeded& limit) {
      return {Stop::kMemory, limit.what()};
    } catch (const LimitExceeded& limit) {
      return {Stop::kLimit, limit.what()};
    } catch (const SolveFailed& failure) {
      return {Stop::kLimit, failure.what()};
    }
  }
  return {};
}

/// A query tries this many tolerances after its own. Each is a solve, and a third has seldom been seen to help.
inline constexpr int kFinerTolerances = 2;

/// The tolerance of the next model, or else why none would help.
struct NextTolerance {
  double tolerance = kInfinity;
  scattering::Shortfall limit;
};

/// For a number from `model` that has `excess` times the error that a query's `tolerance` allows. The same query always
/// climbs the same steps, so that asking again finds them stored.
[[nodiscard]] NextTolerance next_tolerance(const scattering::Model& model, double tolerance, double excess);

/// Under a time limit, the looser tolerances at which to answer first, in turn.
[[nodiscard]] std::vector<double> rough_tolerances(double tolerance);

}  // namespace waveport::planning
