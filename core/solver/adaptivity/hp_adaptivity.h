#pragma once

#include "core/discretisation/forecast/forecast.h"
#include "core/solver/adaptivity/adaptivity.h"
#include "core/solver/adaptivity/pilot.h"

namespace waveport::solver {

/// Pairs that are chosen from the error indicators of a pilot solve. After a miss it lowers its target, and adapts
/// again at the window that missed.
class HpAdaptivity : public Adaptivity {
 public:
  [[nodiscard]] Pair first(const Progress& progress) final;
  [[nodiscard]] Pair next(const scattering::Validity& window, double excess, const Progress& progress) final;

 protected:
  /// The first target is `target_share` of the tolerance, and each later one is `least_step` to `most_step` times
  /// lower.
  HpAdaptivity(const SolveContext& context, double target_share, double least_step, double most_step)
      : context_(context),
        target_(target_share * context.span.tolerance),
        least_step_(least_step),
        most_step_(most_step) {}

  /// Sets `options_` and `mesh_`.
  virtual void make_mesh() = 0;
  [[nodiscard]] virtual Pair adapt_to(const scattering::Validity& window, const Progress& progress) = 0;
  /// The next pair, if one that needs no pilot will do after a miss by `excess`.
  [[nodiscard]] virtual std::optional<Pair> raised(double /*excess*/) { return std::nullopt; }
  /// Does whatever a mesh still needs once its cells have their orders.
  virtual void finish(mesh::Mesh& mesh, const forecast::Refinement& refinement, bool is_fine) const = 0;

  /// The mesh for `options_`, which it completes with the cuts.
  [[nodiscard]] mesh::Mesh cells_to_the_cuts();
  /// Bisects the cells that are `too_coarse`, unless no pair has missed yet and they are so few that higher orders
  /// there cost less than another pilot. Returns whether it did.
  bool bisect_if_worth_a_pilot(const std::function<bool(int cell)>& too_coarse);
  [[nodiscard]] std::shared_ptr<Discretisation> discretised(const forecast::Refinement& refinement, Ports ports,
                                                            bool is_fine) const;
  [[nodiscard]] Pair pair_of(const forecast::Refinement& fine, const forecast::Refinement& coarse) const;

  const SolveContext& context_;
  double target_;  ///< The error of S that the coarse discretisation aims at.
  mesh::Options options_;
  mesh::Mesh mesh_;             ///< With the pilot's orders.
  ErrorIndicators indicators_;  ///< Of the last pilot.
  double mesh_seconds_ = 0;

 private:
  double least_step_, most_step_;
  int misses_ = 0;
};

}  // namespace waveport::solver
