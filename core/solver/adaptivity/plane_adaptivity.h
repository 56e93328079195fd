#pragma once

#include "core/discretisation/forecast/forecast.h"
#include "core/solver/adaptivity/hp_adaptivity.h"
#include "core/solver/adaptivity/pilot.h"
#include "core/solver/discretise.h"

namespace waveport::solver {

/// Discretisations of a plane mesh that computed errors choose. A cheap pilot is solved on a mesh that follows only the
/// geometry and the wavelength. Its fields show what each cell, corner and end needs for the tolerance; that is the
/// coarse half. The fine half has a higher order in every cell, more layers and more modes.
class PlaneAdaptivity final : public HpAdaptivity {
 public:
  PlaneAdaptivity(const SolveContext& context, double ceiling, const scattering::Validity& top);

 private:
  void make_mesh() override;
  [[nodiscard]] forecast::Forecast learn(const scattering::Validity& window, ErrorIndicators& indicators,
                                         const Progress& progress);
  [[nodiscard]] Pair adapt_to(const scattering::Validity& window, const Progress& progress) override;
  [[nodiscard]] std::shared_ptr<const Discretisation> build(const forecast::Refinement& refinement, Ports ports,
                                                            double error, int level) const;

  Tuning::Cells cells_;
  mesh::SingularSet singular_;
  std::vector<bool> shaped_;  ///< The vertices whose cells are ready for layers.
};

}  // namespace waveport::solver
