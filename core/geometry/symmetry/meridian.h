#pragma once

#include "core/document/domain.h"

namespace waveport::symmetry {

/// Shapes that miss a symmetry by less than this share of the domain's size have it. That moves S by about as little.
inline constexpr double kSymmetrySlack = 1e-11;
/// A STEP file has fewer digits, so a domain that has one may miss by this share. What it misses by is counted in the
/// error. A larger share would find more symmetries, and then keep tight tolerances from being met.
inline constexpr double kCadSlack = 1e-7;

/// Whichever of those two holds for a domain.
[[nodiscard]] double slack_of(const domain::Domain& solid);

/// A body of revolution, as a half-plane through its axis.
struct Meridian {
  domain::Placement plane;  ///< Its x runs along the axis, and its y is the radius.
  /// In that plane, with the size of the solid and the same lists. Only y ≥ 0 counts.
  domain::Domain domain;
  std::vector<domain::End> ends;  ///< Of the solid, with its spaces centred on the axis.
};

/// Nothing unless every shape, end and coefficient is round about one axis. Point sources need not be.
/// The ends must have been placed.
[[nodiscard]] std::optional<Meridian> find_meridian(const domain::Domain& solid);

}  // namespace waveport::symmetry
