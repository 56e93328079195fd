#pragma once

#include "core/solve/discretise.h"

namespace waveport::solve {

/// Discretisations that are chosen beforehand. Each rung has a higher order, another mesh, more layers, a further cut
/// and more modes than the one below, and gains about 1.3 digits. Rung 0 is expected to meet the tolerance.
///
/// A solid climbs it if its edges are too singular for anything but layers. So do convergence studies, whose fine half
/// is exactly as the user asked, and whose other half is a high rung, so that the error is that of the user's
/// discretisation.
class Ladder final : public Refiner {
 public:
  /// `ceiling` is that of an Order.
  Ladder(const Setting& setting, double ceiling) : setting_(setting), ceiling_(ceiling) {}

  [[nodiscard]] Pair first(const Progress& progress) override;
  [[nodiscard]] Pair next(const scattering::Coverage& window, double excess, const Progress& progress) override;

  /// The choices of one rung, but for its modes.
  [[nodiscard]] mesh::Options mesh_options(int rung, const scattering::Overrides& overrides = {}) const;
  [[nodiscard]] std::shared_ptr<const Discretisation> discretise(int rung,
                                                                 const scattering::Overrides& overrides = {}) const;

 private:
  [[nodiscard]] Pair pair_of(int fine, int coarse, const Progress& progress);

  const Setting& setting_;
  double ceiling_;
  int rung_ = 1;
  std::shared_ptr<const Discretisation> finest_;
};

}  // namespace waveport::solve
