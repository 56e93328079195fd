#pragma once

#include "core/solver/adaptivity/adaptivity.h"

namespace waveport::solver {

/// Discretisations that are chosen beforehand. Each level has a higher order, another mesh, more layers, a further cut
/// and more modes than the one below, and gains about 1.3 digits. Level 0 is expected to meet the tolerance.
///
/// A solid takes these if its edges are too singular for anything but layers. So does a convergence study. Its fine
/// discretisation is exactly as the user asked, and the other is a high level, so that the error is that of the user's.
class APriori final : public Adaptivity {
 public:
  explicit APriori(const SolveContext& context) : context_(context) {}

  [[nodiscard]] std::unique_ptr<Adaptivity> clone() const override { return std::make_unique<APriori>(*this); }
  [[nodiscard]] Pair first(const Progress& progress) override;
  [[nodiscard]] Pair next(const scattering::Validity& window, double excess, const Progress& progress) override;

  /// The choices of one level, but for its modes.
  [[nodiscard]] mesh::Options mesh_options(int level, const scattering::Overrides& overrides = {}) const;
  [[nodiscard]] std::shared_ptr<Discretisation> discretise(int level,
                                                           const scattering::Overrides& overrides = {}) const;

 private:
  [[nodiscard]] Pair pair_of(int fine, int coarse, const Progress& progress);

  const SolveContext& context_;
  int level_ = 1, unknowns_ = 0;  ///< Of the last fine discretisation.
};

}  // namespace waveport::solver
