#pragma once

#include <optional>

#include "core/geometry/cad/topology.h"

namespace waveport::cad {

struct Gap {
  int first, second;  ///< The two solids, as places in their list.
  double width;
  gp_XYZ place;  ///< Its middle.
};

/// The narrowest gap round which no chain of touching solids leads. It is slow, so ask only if their union has several
/// pieces.
[[nodiscard]] std::optional<Gap> parting_gap(const Shapes& solids);

/// A gap between the faces of two solids that is so narrow that they were surely meant to touch.
[[nodiscard]] std::optional<Gap> hairline_gap(const Shapes& solids);

}  // namespace waveport::cad
