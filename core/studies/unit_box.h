#pragma once

#include <Eigen/Core>

#include "core/studies/family.h"

namespace waveport::study {

/// Free parameters and their bounds. A search scales them so that the bounds are 0 and 1.
struct Bounds {
  Parameters start, low, high;

  [[nodiscard]] Parameters parameters(const Eigen::VectorXd& x) const;
  /// Where to try to begin: the start that was given, then the middle, then points spread evenly between the bounds.
  [[nodiscard]] Eigen::VectorXd beginning(int attempt) const;
};

inline constexpr int kMostBeginnings = 12;

/// The damped least-squares step from x, with the parameters that it would push through their bounds held there. The
/// damping is a share of the sum of the squared slopes.
[[nodiscard]] Eigen::VectorXd bounded_step(Eigen::MatrixXd slopes, const Eigen::VectorXd& residual,
                                           const Eigen::VectorXd& x, double damping);

}  // namespace waveport::study
