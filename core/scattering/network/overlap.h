#pragma once

#include <optional>

#include "core/scattering/ends/section.h"

namespace waveport::scattering {

/// How the modes of two sections that face each other are made of one another.
struct Overlap {
  /// ∫ ν_i ν_j, with a row for each mode of the first and a column for each of the second. It is orthogonal, and mixes
  /// only modes of one eigenvalue.
  Eigen::MatrixXd matrix;
  double misfit = 0;  ///< The relative difference of the sections.
};

/// The second section, whose lengths are multiplied by `scale`, faces the first with their centroids and their q axes
/// together. It is then turned about the first one's direction: by `turn` in radians, or else by the least angle at
/// which it fits. Throws InvalidInput that says how they differ.
[[nodiscard]] Overlap overlap_of(const Section& first, const Section& second, double scale, int dimension,
                                 std::optional<double> turn);

}  // namespace waveport::scattering
