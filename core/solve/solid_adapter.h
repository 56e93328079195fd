#pragma once

#include "core/adapt/forecast.h"
#include "core/solve/pilot.h"

namespace waveport::solve {

/// An edge is too singular for its functions to be integrated, as where materials of very high contrast meet.
struct NeedsLayers : std::exception {};

/// Discretisations of a solid that computed errors choose. As in the plane, a pilot gives each cell its order, and the
/// fine half is higher in every cell. Singular functions take the place of layers.
class SolidAdapter final : public Refiner {
 public:
  /// `ceiling` is that of an Order. `top` is where the first pilot is solved.
  SolidAdapter(const Setting& setting, double ceiling, const scattering::Coverage& top);

  /// Throws NeedsLayers.
  [[nodiscard]] Pair first(const Progress& progress) override;
  [[nodiscard]] Pair next(const scattering::Coverage& window, double excess, const Progress& progress) override;

 private:
  void make_mesh();
  void learn(const scattering::Coverage& window, const Progress& progress);
  [[nodiscard]] adapt::Forecast forecast(double target) const;
  [[nodiscard]] Pair adapt_to(const scattering::Coverage& window, const Progress& progress);
  [[nodiscard]] std::shared_ptr<const Discretisation> build(const adapt::Refinement& refinement, Ports ports,
                                                            double error, int rung) const;

  const Setting& setting_;
  double ceiling_;
  scattering::Coverage top_;
  double target_;  ///< The error of S that the coarse half aims at.
  mesh::Options options_;
  mesh::Mesh mesh_;  ///< With the pilot's orders.
  Lesson lesson_;
  std::vector<int> last_orders_;  ///< Of the last coarse half, which the next pilot takes.
  int pairs_ = 0;
  double mesh_seconds_ = 0;
};

}  // namespace waveport::solve
