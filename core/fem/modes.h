#pragma once

#include <Eigen/Core>
#include <functional>
#include <vector>

#include "core/mesh/opening.h"

namespace waveport::fem {

/// The lowest transverse modes of an end, each of unit norm, in the unit frame.
struct Modes {
  std::vector<double> thresholds;  ///< Rising.
  /// Every mode at the point p along `across` and q along `up` from the end's axis.
  std::function<Eigen::VectorXd(double p, double q)> at;
  /// Of a disk or an annulus: for each mode 2m if it has cos mθ, and 2m + 1 if it has sin mθ.
  std::vector<int> turns;
};

/// Thresholds within a relative 1e-7 count as one.
inline bool share_an_index(double a, double b) { return std::abs(a - b) <= 1e-7 * std::max(std::abs(a), std::abs(b)); }

/// The first `number` modes of −ν″ = μν across a plane end. Each is positive just after s = 0.
[[nodiscard]] Modes strip_modes(const mesh::Opening& opening, int number);

}  // namespace waveport::fem
