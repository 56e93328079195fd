#pragma once

#include "core/adapt/forecast.h"
#include "core/solve/discretise.h"
#include "core/solve/pilot.h"

namespace waveport::solve {

/// Discretisations of a plane mesh that computed errors choose. A cheap pilot is solved on a mesh that follows only the
/// geometry and the wavelength. Its fields show what each cell, corner and end needs for the tolerance; that is the
/// coarse half. The fine half has a higher order in every cell, more layers and more modes.
class Adapter final : public Refiner {
 public:
  /// `ceiling` is that of an Order. `top` is where the first pilot is solved.
  Adapter(const Setting& setting, double ceiling, const scattering::Coverage& top);

  [[nodiscard]] Pair first(const Progress& progress) override;
  [[nodiscard]] Pair next(const scattering::Coverage& window, double excess, const Progress& progress) override;

 private:
  void make_mesh();
  [[nodiscard]] adapt::Forecast learn(const scattering::Coverage& window, Lesson& lesson, const Progress& progress);
  [[nodiscard]] Pair adapt_to(const scattering::Coverage& window, const Progress& progress);
  [[nodiscard]] std::shared_ptr<const Discretisation> build(const adapt::Refinement& refinement, Ports ports,
                                                            double error, int rung) const;

  const Setting& setting_;
  double ceiling_;
  scattering::Coverage top_;
  double target_;  ///< The error of S that the coarse half aims at.
  Tuning::Cells cells_;
  mesh::Options options_;
  mesh::Mesh mesh_;
  mesh::SingularSet singular_;
  std::vector<bool> shaped_;  ///< The vertices whose cells are ready for layers.
  int pairs_ = 0;
  double mesh_seconds_ = 0;
};

}  // namespace waveport::solve
