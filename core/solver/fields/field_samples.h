#pragma once

#include "core/solver/fields/field.h"
#include "core/solver/fields/sample_mesh.h"

namespace waveport::solver {

/// A field on straight simplices small enough to show it, in the unit frame.
struct FieldSamples : SampleMesh {
  double largest = 0;  ///< Of the values, on a slice or off it.
  double error = 0;    ///< The largest difference from the coarse field at the middles of its cells, and in the ends.

  /// The error in S is the square of that in the field, so a field is held to the root of the tolerance.
  [[nodiscard]] bool meets(double tolerance) const;
};

/// `extension` is how far to go beyond the cuts; by default each end's width. A mode has no scale of its own, so with
/// `normalise` its largest value within the cuts becomes 1. Of a solid, only a `slice` may be taken.
[[nodiscard]] FieldSamples sample(const Field& fine, const Field& coarse, double band, std::optional<double> extension,
                                  bool normalise, const std::optional<Slice>& slice = {});

/// The plane through a solid's first end that best shows the others.
[[nodiscard]] Slice default_slice(const std::vector<mesh::Opening>& openings);

}  // namespace waveport::solver
