#pragma once

#include "core/solve/field.h"

namespace waveport::solve {

/// A field on straight simplices small enough to show it, in the unit frame.
struct FieldSamples {
  std::vector<mesh::Vector> points;
  std::vector<Complex> values;
  std::vector<int> cells;  ///< d + 1 points for each.
  double error = 0;  ///< The largest difference from the coarse field at the middles of its cells, and in the ends.

  /// The error in S is the square of that in the field, so a field is held to the root of the tolerance.
  [[nodiscard]] bool meets(double tolerance) const;
};

/// `extension` is how far to go beyond the cuts; by default each end's width. A mode has no scale of its own, so with
/// `normalise` its largest value within the cuts becomes 1.
[[nodiscard]] FieldSamples sample(const Field& fine, const Field& coarse, double band, std::optional<double> extension,
                                  bool normalise);

}  // namespace waveport::solve
