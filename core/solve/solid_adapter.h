#pragma once

#include "core/adapt/forecast.h"
#include "core/solve/pilot.h"
#include "core/solve/piloted.h"

namespace waveport::solve {

/// An edge is too singular for its functions to be integrated, as where materials of very high contrast meet.
struct NeedsLayers : std::exception {};

/// Discretisations of a solid that computed errors choose. As in the plane, a pilot gives each cell its order, and the
/// fine half is higher in every cell. Singular functions take the place of layers. It may throw NeedsLayers.
class SolidAdapter final : public Piloted {
 public:
  SolidAdapter(const Setting& setting, double ceiling, const scattering::Coverage& top);

 private:
  void make_mesh() override;
  void learn(const scattering::Coverage& window, const Progress& progress);
  [[nodiscard]] adapt::Forecast forecast(double target) const;
  [[nodiscard]] Pair adapt_to(const scattering::Coverage& window, const Progress& progress) override;
  [[nodiscard]] std::shared_ptr<const Discretisation> build(const adapt::Refinement& refinement, Ports ports,
                                                            double error, int rung) const;

  Lesson lesson_;
  std::vector<int> last_orders_;  ///< Of the last coarse half, which the next pilot takes.
};

}  // namespace waveport::solve
