#pragma once

#include "core/document/domain.h"

namespace waveport::planning {

/// About how many eigenvalues a domain has, by Weyl's law on the shapes as they are drawn. It takes no mesh, and may be
/// off by a factor of two or more. So it decides only how work is divided, never an answer or a refusal.
class WeylEstimate {
 public:
  explicit WeylEstimate(const domain::Domain& domain);

  /// Those below λ, in the unit frame.
  [[nodiscard]] double below(double lambda) const;
  [[nodiscard]] double between(double low, double high) const { return below(high) - below(low); }
  /// The mean distance between them, where |λ| is so large.
  [[nodiscard]] double spacing(double magnitude) const;

  /// The magnitude itself, or the width that holds a hundred eigenvalues there if that is less.
  [[nodiscard]] double neighbourhood(double magnitude) const {
    // A wider one is slower to search, and a narrower one may miss the zero that was meant.
    constexpr double kNeighbours = 100;
    return std::min(magnitude, kNeighbours * spacing(magnitude));
  }

  /// Whether the domain has laws. Its models are then projections, which cost more for each λ that they cover, and
  /// hold only where they were asked for.
  [[nodiscard]] bool is_lossy() const { return is_lossy_; }

 private:
  int dimension_;
  bool is_lossy_;
  double volume_ = 0;  ///< With each medium counted by how much it shortens the waves.

  std::vector<double> widths_;  ///< Of the ends, which add their margins.
};

}  // namespace waveport::planning
