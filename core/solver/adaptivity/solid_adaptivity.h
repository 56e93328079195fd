#pragma once

#include "core/solver/adaptivity/hp_adaptivity.h"

namespace waveport::solver {

/// An edge is too singular for its functions to be integrated, as where materials of very high contrast meet.
struct NeedsLayers : std::exception {};

/// Discretisations of a solid that computed errors choose. As in the plane, a pilot gives each cell its order, and the
/// fine discretisation is higher in every cell. Singular functions take the place of layers. It may throw NeedsLayers.
class SolidAdaptivity final : public HpAdaptivity {
 public:
  explicit SolidAdaptivity(const SolveContext& context);
  [[nodiscard]] std::unique_ptr<Adaptivity> clone() const override { return std::make_unique<SolidAdaptivity>(*this); }

 private:
  void make_mesh() override;
  void learn(const scattering::Validity& window, const Progress& progress);
  [[nodiscard]] forecast::Forecast forecast(double target) const;
  [[nodiscard]] Pair adapt_to(const scattering::Validity& window, const Progress& progress) override;
  [[nodiscard]] std::optional<Pair> raised(double excess) override;
  /// The same pair, marked if no finer one would fit.
  [[nodiscard]] Pair remembered(Pair pair);
  void finish(mesh::Mesh& mesh, const forecast::Refinement& refinement, bool is_fine) const override;

  std::vector<int> last_orders_;  ///< Of the last coarse discretisation, which the next pilot takes.
  std::shared_ptr<const Discretisation> last_fine_;
};

}  // namespace waveport::solver
