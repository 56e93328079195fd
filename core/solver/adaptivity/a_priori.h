#pragma once

#include "core/solver/discretise.h"

namespace waveport::solver {

/// Discretisations that are chosen beforehand. Each level has a higher order, another mesh, more layers, a further cut
/// and more modes than the one below, and gains about 1.3 digits. Level 0 is expected to meet the tolerance.
///
/// A solid climbs it if its edges are too singular for anything but layers. So do convergence studies, whose fine half
/// is exactly as the user asked, and whose other half is a high level, so that the error is that of the user's
/// discretisation.
class APriori final : public Refiner {
 public:
  /// `ceiling` is that of an Order.
  APriori(const SolveContext& context, double ceiling) : context_(context), ceiling_(ceiling) {}

  [[nodiscard]] Pair first(const Progress& progress) override;
  [[nodiscard]] Pair next(const scattering::Validity& window, double excess, const Progress& progress) override;

  /// The choices of one level, but for its modes.
  [[nodiscard]] mesh::Options mesh_options(int level, const scattering::Overrides& overrides = {}) const;
  [[nodiscard]] std::shared_ptr<const Discretisation> discretise(int level,
                                                                 const scattering::Overrides& overrides = {}) const;

 private:
  [[nodiscard]] Pair pair_of(int fine, int coarse, const Progress& progress);

  const SolveContext& context_;
  double ceiling_;
  int level_ = 1;
  std::shared_ptr<const Discretisation> finest_;
};

}  // namespace waveport::solver
