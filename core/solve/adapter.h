#pragma once

#include "core/adapt/forecast.h"
#include "core/solve/discretise.h"
#include "core/solve/pilot.h"
#include "core/solve/piloted.h"

namespace waveport::solve {

/// Discretisations of a plane mesh that computed errors choose. A cheap pilot is solved on a mesh that follows only the
/// geometry and the wavelength. Its fields show what each cell, corner and end needs for the tolerance; that is the
/// coarse half. The fine half has a higher order in every cell, more layers and more modes.
class Adapter final : public Piloted {
 public:
  Adapter(const Setting& setting, double ceiling, const scattering::Coverage& top);

 private:
  void make_mesh() override;
  [[nodiscard]] adapt::Forecast learn(const scattering::Coverage& window, Lesson& lesson, const Progress& progress);
  [[nodiscard]] Pair adapt_to(const scattering::Coverage& window, const Progress& progress) override;
  [[nodiscard]] std::shared_ptr<const Discretisation> build(const adapt::Refinement& refinement, Ports ports,
                                                            double error, int rung) const;

  Tuning::Cells cells_;
  mesh::SingularSet singular_;
  std::vector<bool> shaped_;  ///< The vertices whose cells are ready for layers.
};

}  // namespace waveport::solve
