#pragma once

#include <functional>
#include <optional>

#include "core/common/progress.h"
#include "core/studies/family.h"

namespace waveport::study {

/// Free parameters and their bounds. A search works in the unit box, where the bounds of each parameter are 0 and 1.
struct Bounds {
  Parameters start, low, high;

  /// The parameters at a point x of the unit box.
  [[nodiscard]] Parameters parameters(const Eigen::VectorXd& x) const {
    Parameters result(x.size());
    for (int i = 0; i < x.size(); ++i) result[i] = std::lerp(low[i], high[i], x[i]);
    return result;
  }
};

/// A point x of the unit box, with what a solve found there.
struct Trial {
  Eigen::VectorXd x, residuals;
  /// The zeros that the residuals come from, if any. The optimiser extrapolates `lambdas` to each point that it asks
  /// for, so that the solve can tell these zeros from others.
  Eigen::VectorXcd lambdas;
  std::vector<ModelZero> zeros;
};

/// Why a trial is asked for, which says how well its `lambdas` are foreseen: not at all, closely, or to first order.
enum class Move { kStart, kDifference, kStep };

struct Problem {
  /// Completes several trials side by side. Each is absent where the domain is not valid.
  std::function<std::vector<std::optional<Trial>>(const std::vector<Trial>&, Move)> solve;
  std::function<bool(const Trial&)> is_met;
  std::function<bool()> is_late;
  double noise;             ///< About how far the norm of the residuals may be off.
  double first_difference;  ///< The step for the first slopes. Later steps follow from those slopes and the noise.
  double least_gain;        ///< The search ends after a few steps in a row that gain less than this share of the norm.
};

struct Minimum {
  bool converged = false;  ///< Whether the aim is met, or no step gains any more.
  Eigen::VectorXd start;
  Trial best;
};

/// A local minimum of the sum of the squared residuals within the bounds, by the method of Levenberg and Marquardt with
/// a trust region. Nothing if no valid domain was found to start from.
[[nodiscard]] std::optional<Minimum> minimise(const Problem& problem, const Bounds& bounds, const Progress& progress);

/// Residuals that depend on the parameters alone, and cost a solve.
struct Residuals {
  /// At several points side by side. Each is absent where the domain is not valid.
  std::function<std::vector<std::optional<Eigen::VectorXd>>(const std::vector<Parameters>&)> at;
  double noise = 0;
  std::function<bool()> is_late;
};

struct Fit {
  bool converged = false;
  Parameters first, best;
  int solves = 0;
};

/// Minimises such residuals until they are down to their noise.
[[nodiscard]] std::optional<Fit> least_squares(const Residuals& residuals, const Bounds& bounds,
                                               const Progress& progress = ignore_progress);

}  // namespace waveport::study
