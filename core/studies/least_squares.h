#pragma once

#include <functional>
#include <optional>

#include "core/common/progress.h"
#include "core/studies/unit_box.h"

namespace waveport::study {

/// Residuals that depend on some parameters, and cost a solve.
struct Residuals {
  /// At several points side by side. Each is absent where the domain is not valid.
  std::function<std::vector<std::optional<Eigen::VectorXd>>(const std::vector<Parameters>&)> at;
  double noise = 0;  ///< About how far the norm of a vector of them may be off.
  std::function<bool()> is_late;
};

struct Fit {
  bool converged = false;  ///< Whether no step gains any more.
  Parameters first, best;
  int solves = 0;
};

/// A local minimum of the sum of their squares within the bounds, by the method of Levenberg and Marquardt. Nothing if
/// no valid domain was found to start from.
[[nodiscard]] std::optional<Fit> least_squares(const Residuals& residuals, const Bounds& bounds,
                                               const Progress& progress = ignore_progress);

}  // namespace waveport::study
