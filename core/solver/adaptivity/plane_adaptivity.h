#pragma once

#include "core/solver/adaptivity/hp_adaptivity.h"

namespace waveport::solver {

/// Discretisations of a plane mesh that computed errors choose. A cheap pilot is solved on a mesh that follows only the
/// geometry and the wavelength. Its fields show what each cell, corner and end needs for the tolerance; that is the
/// coarse discretisation. The fine discretisation has a higher order in every cell, more layers and more modes.
class PlaneAdaptivity final : public HpAdaptivity {
 public:
  explicit PlaneAdaptivity(const SolveContext& context);
  [[nodiscard]] std::unique_ptr<Adaptivity> clone() const override { return std::make_unique<PlaneAdaptivity>(*this); }

 private:
  void make_mesh() override;
  [[nodiscard]] forecast::Forecast learn(const scattering::Validity& window, const Progress& progress);
  [[nodiscard]] Pair adapt_to(const scattering::Validity& window, const Progress& progress) override;
  void finish(mesh::Mesh& mesh, const forecast::Refinement& refinement, bool is_fine) const override;

  mesh::SingularSet singular_;
  std::vector<bool> shaped_;  ///< The vertices whose cells are ready for layers.
};

}  // namespace waveport::solver
