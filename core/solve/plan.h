#pragma once

#include <vector>

#include "core/mesh/options.h"
#include "core/scattering/model.h"
#include "core/solve/formulation.h"
#include "core/spectral/reduce.h"

namespace waveport::solve {

/// Every choice in one discretisation.
struct Plan {
  int rung = 0;
  mesh::Options mesh;
  std::vector<fem::Modes> modes;
  std::vector<scattering::Channel> channels;  ///< Their cuts are known only after meshing.
  spectral::Options spectral;
};

/// Makes a ladder of plans for a domain. Each rung has a higher order, another mesh, more layers, a further cut and
/// more modes than the one below, and gains about 1.3 digits.
class Planner {
 public:
  Planner(Formulation& formulation, const scattering::Coverage& wanted);

  /// Rung 0 is expected to meet the tolerance.
  [[nodiscard]] Plan plan(int rung, const scattering::Overrides& overrides = {});

  /// The highest threshold index that plans cover: the one asked for, or the last in the band.
  [[nodiscard]] int depth() const { return depth_; }

 private:
  /// The channels up to each end's bound, with the thresholds that every end has reached given their indices.
  [[nodiscard]] std::vector<scattering::Channel> channels_of(const std::vector<fem::Modes>& modes, double named) const;
  void find_depth();
  void plan_end(int end, int rung, const scattering::Overrides& overrides, Plan& plan, double& named);

  Formulation& formulation_;
  const Tuning& tuning_;
  scattering::Coverage wanted_;
  const std::vector<mesh::Opening>& openings_;
  int depth_ = 0;
  double top_ = 0;             ///< The band, or the threshold of `depth_` if that is higher.
  std::vector<double> decay_;  ///< For each end, the fastest decay among the channels that were asked for.
};

}  // namespace waveport::solve
