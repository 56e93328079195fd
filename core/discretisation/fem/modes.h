#pragma once

#include <Eigen/Core>
#include <functional>
#include <optional>
#include <vector>

#include "core/geometry/mesh/opening.h"

namespace waveport::fem {

/// The lowest transverse modes of an end, each of unit norm, in the unit frame.
struct Modes {
  std::vector<double> thresholds;  ///< The eigenvalues μ of the section, rising.
  /// Every mode at the point p along `across` and q along `up` from the end's axis.
  std::function<Eigen::VectorXd(double p, double q)> at;
  /// In its place for a space: every harmonic, in the direction of a point from the sphere's centre.
  std::function<Eigen::VectorXd(const mesh::Vector& point)> on_sphere;
  /// Of a disk, an annulus or a sphere: for each mode 2m if it has cos mθ, and 2m + 1 if it has sin mθ.
  std::vector<int> turns;
  domain::Filling filling;         ///< With its potential in the unit frame.
  std::optional<double> own_gain;  ///< Of a cusp, whose filling holds only for planning.

  /// The λ at which a mode with this eigenvalue opens, and the other way round.
  [[nodiscard]] double opening_at(double mu) const {
    return (filling.stiffness * mu + filling.potential) / filling.density;
  }
  [[nodiscard]] double eigenvalue_at(double lambda) const {
    return (filling.density * lambda - filling.potential) / filling.stiffness;
  }
  /// As in scattering::Channel.
  [[nodiscard]] double slowness() const { return std::sqrt(filling.density / filling.stiffness); }
  [[nodiscard]] double gain() const {
    return own_gain.value_or(std::pow(filling.density * filling.stiffness, 1.0 / 4));
  }
};

/// Thresholds within this relative distance count as one. It is ten times the error of a section's computed modes.
inline constexpr double kSameThreshold = 1e-7;

inline bool share_an_index(double a, double b) {
  return std::abs(a - b) <= kSameThreshold * std::max(std::abs(a), std::abs(b));
}

/// The first `number` modes of −ν″ = μν across a plane end. Each is positive just after s = 0.
[[nodiscard]] Modes strip_modes(const mesh::Opening& opening, int number);

/// The modes of a disk, an annulus or a rectangle, at least up to `bound`; nothing for any other section. `size` is the
/// unit frame's, in the file's units.
///
/// A disk has J_m(γr) cos mθ and then J_m(γr) sin mθ, with θ from the p axis towards q. An annulus has a sum of J_m
/// and Y_m in place of J_m, which is positive just outside its inner wall. A rectangle has products of
/// plane modes along its sides, the side nearer the p axis first; of equal thresholds, the one with the fewest
/// nodes along the other side comes first.
[[nodiscard]] std::optional<Modes> exact_section_modes(const domain::Domain& section, double size, double bound);

}  // namespace waveport::fem
