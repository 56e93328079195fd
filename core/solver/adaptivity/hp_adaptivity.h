#pragma once

#include "core/solver/discretise.h"

namespace waveport::solver {

/// A refiner whose pairs come from pilots. After a miss it lowers its target, and adapts again at the window that
/// missed.
class HpAdaptivity : public Refiner {
 public:
  [[nodiscard]] Pair first(const Progress& progress) final;
  [[nodiscard]] Pair next(const scattering::Validity& window, double excess, const Progress& progress) final;

 protected:
  /// `ceiling` is that of an Order, and `top` is where the first pilot is solved. The first target is `target_share` of
  /// the tolerance, and each later one is at least `least_step` times lower.
  HpAdaptivity(const SolveContext& context, double ceiling, const scattering::Validity& top, double target_share,
               double least_step);

  /// Sets `options_` and `mesh_`.
  virtual void make_mesh() = 0;
  [[nodiscard]] virtual Pair adapt_to(const scattering::Validity& window, const Progress& progress) = 0;

  /// The mesh for `options_`, which it completes with the cuts and the check of its size.
  [[nodiscard]] mesh::Mesh cells_to_the_cuts();
  /// Bisects the cells that are `too_coarse`, unless no pair has missed yet and they are so few that higher orders
  /// there cost less than another pilot. Returns whether it did.
  bool bisect_if_worth_a_pilot(const std::function<bool(int cell)>& too_coarse);

  const SolveContext& context_;
  double target_;  ///< The error of S that the coarse half aims at.
  mesh::Options options_;
  mesh::Mesh mesh_;  ///< With the pilot's orders.
  int pairs_ = 0;
  double mesh_seconds_ = 0;

 private:
  double ceiling_, least_step_;
  scattering::Validity top_;
};

}  // namespace waveport::solver
