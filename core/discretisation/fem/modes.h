#pragma once

#include <Eigen/Core>
#include <functional>
#include <vector>

#include "core/geometry/mesh/opening.h"

namespace waveport::fem {

/// The lowest transverse modes of an end, each of unit norm, in the unit frame.
struct Modes {
  std::vector<double> thresholds;  ///< The eigenvalues μ of the section, rising.
  /// Every mode at the point p along `across` and q along `up` from the end's axis.
  std::function<Eigen::VectorXd(double p, double q)> at;
  /// Of a disk or an annulus: for each mode 2m if it has cos mθ, and 2m + 1 if it has sin mθ.
  std::vector<int> turns;
  domain::Filling filling;  ///< With its potential in the unit frame.

  /// The λ at which a mode with this eigenvalue opens, and the other way round.
  [[nodiscard]] double opening_at(double mu) const {
    return (filling.stiffness * mu + filling.potential) / filling.density;
  }
  [[nodiscard]] double eigenvalue_at(double lambda) const {
    return (filling.density * lambda - filling.potential) / filling.stiffness;
  }
  /// As in scattering::Channel.
  [[nodiscard]] double slowness() const { return std::sqrt(filling.density / filling.stiffness); }
  [[nodiscard]] double gain() const { return std::pow(filling.density * filling.stiffness, 1.0 / 4); }
};

/// Thresholds within this relative distance count as one. It is ten times the error of a section's computed modes.
inline constexpr double kSameThreshold = 1e-7;

inline bool share_an_index(double a, double b) {
  return std::abs(a - b) <= kSameThreshold * std::max(std::abs(a), std::abs(b));
}

/// The first `number` modes of −ν″ = μν across a plane end. Each is positive just after s = 0.
[[nodiscard]] Modes strip_modes(const mesh::Opening& opening, int number);

}  // namespace waveport::fem
