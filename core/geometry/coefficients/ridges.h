#pragma once

#include "core/geometry/coefficients/variation.h"

namespace waveport::mesh {

/// A step of a profile that varies in one direction only, such as `exp(-((x-0.4)/0.001)^2)` or `sign(x+y)`. However
/// narrow it is, a few planes part it into slabs in which it is smooth. Bisection would need cells as small as it is
/// narrow, all along it.
struct Ridge {
  int step;
  Vector normal;            ///< A unit vector, in the file's coordinates.
  std::vector<int> breaks;  ///< The steps within it that have jumps or kinks.
};

/// The unit vector along which each step of a profile varies. It is 0 for a constant, and there is none for a step that
/// varies in several directions.
[[nodiscard]] std::vector<std::optional<Vector>> directions_of(const law::Profile& profile);

/// The ridges that are no part of a larger one.
[[nodiscard]] std::vector<Ridge> ridges_of(const law::Profile& profile);

/// The rising values of normal · place, within `span`, of the planes at a ridge's breaks, and of enough others that a
/// rule of this degree integrates it across each slab to within `allowed`. There are none if that takes too many.
[[nodiscard]] std::vector<double> levels_of(const law::Bounds& bounds, const Ridge& ridge, law::Interval span,
                                            int degree, double allowed);

}  // namespace waveport::mesh
