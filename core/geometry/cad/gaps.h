#pragma once

#include <optional>

#include "core/geometry/cad/topology.h"

namespace waveport::cad {

struct Gap {
  int first, second;  ///< The two solids, as places in their list.
  double width;
  gp_XYZ place;  ///< Its middle.
  bool parts;    ///< Whether no chain of solids that touch leads round it.
};

/// The narrowest gap that parts some solids, or else one so narrow that the two were surely meant to touch.
/// `are_parted` says whether their union has several pieces.
[[nodiscard]] std::optional<Gap> find_gap(const Shapes& solids, bool are_parted);

}  // namespace waveport::cad
