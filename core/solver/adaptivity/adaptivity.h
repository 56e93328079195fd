#pragma once

#include "core/solver/discretise.h"

namespace waveport::solver {

/// Two discretisations, whose difference is the error of the finer.
struct Pair {
  std::shared_ptr<const Discretisation> fine, coarse;
  double error_factor = 1;      ///< As in a model.
  scattering::Shortfall limit;  ///< Why no finer pair will do better, if that is known.

  /// If the fine discretisation leaves more than `target` at its corners, the coarse one leaves little more, and their
  /// difference shows only the gain. The error factor then makes up for that.
  void allow_for_corners(double target) {
    constexpr double kSafety = 2;  // The shares are forecasts, so the factor is this much too large.
    constexpr double kMostShare = 0.999;
    const double left = fine->corner_error;
    if (left <= target) return;
    const double share = std::min(left / std::max(coarse->corner_error, left), kMostShare);
    error_factor = std::max(1.0, kSafety * share / (1 - share));
    limit = {scattering::Stop::kUnresolvable, "a corner is too singular for any grading to resolve"};
  }
};

/// Chooses pairs of discretisations for a task.
class Adaptivity {
 public:
  virtual ~Adaptivity() = default;

  /// A step of refinement works on a copy, so that a step that fails has changed nothing.
  [[nodiscard]] virtual std::unique_ptr<Adaptivity> clone() const = 0;

  /// A pair that is expected to meet the tolerance.
  [[nodiscard]] virtual Pair first(const Progress& progress) = 0;
  /// A finer one, after the last gave `excess` times the tolerance in `window`. Throws LimitExceeded if there is none.
  [[nodiscard]] virtual Pair next(const scattering::Validity& window, double excess, const Progress& progress) = 0;
};

}  // namespace waveport::solver
