#pragma once

#include "core/document/domain.h"

namespace waveport::planning {

/// About how many eigenvalues a domain has, by Weyl's law on the shapes as they are drawn. It takes no mesh, and may be
/// off by a factor of two or more. So it decides only how work is divided, never an answer or a refusal.
class WeylEstimate {
 public:
  /// Of a meridian plane it counts those of one order round the axis.
  explicit WeylEstimate(const domain::Domain& domain, bool is_meridian = false);

  /// Those below λ, in the unit frame.
  [[nodiscard]] double below(double lambda) const;
  [[nodiscard]] double between(double low, double high) const { return below(high) - below(low); }
  /// The mean distance between them, where |λ| is so large.
  [[nodiscard]] double spacing(double magnitude) const;

 private:
  int dimension_;

  double volume_ = 0;  ///< With each medium counted by how much it shortens the waves.

  std::vector<double> widths_;                    ///< Of the ends, which add their margins.
  std::vector<std::pair<double, double>> cores_;  ///< Of each space: its radius, and the share of a ball that it is.
};

}  // namespace waveport::planning
