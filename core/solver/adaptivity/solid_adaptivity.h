#pragma once

#include "core/discretisation/forecast/forecast.h"
#include "core/solver/adaptivity/hp_adaptivity.h"
#include "core/solver/adaptivity/pilot.h"

namespace waveport::solver {

/// An edge is too singular for its functions to be integrated, as where materials of very high contrast meet.
struct NeedsLayers : std::exception {};

/// Discretisations of a solid that computed errors choose. As in the plane, a pilot gives each cell its order, and the
/// fine half is higher in every cell. Singular functions take the place of layers. It may throw NeedsLayers.
class SolidAdaptivity final : public HpAdaptivity {
 public:
  SolidAdaptivity(const SolveContext& context, double ceiling, const scattering::Validity& top);

 private:
  void make_mesh() override;
  void learn(const scattering::Validity& window, const Progress& progress);
  [[nodiscard]] forecast::Forecast forecast(double target) const;
  [[nodiscard]] Pair adapt_to(const scattering::Validity& window, const Progress& progress) override;
  [[nodiscard]] std::shared_ptr<const Discretisation> build(const forecast::Refinement& refinement, Ports ports,
                                                            double error, int level) const;

  ErrorIndicators indicators_;
  std::vector<int> last_orders_;  ///< Of the last coarse half, which the next pilot takes.
};

}  // namespace waveport::solver
