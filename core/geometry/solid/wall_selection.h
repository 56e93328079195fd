#pragma once

#include "core/document/shapes/shapes.h"
#include "core/geometry/curves/frame.h"
#include "core/geometry/solid/occ_entities.h"

namespace waveport::mesh {

/// The parts of some faces that lie in the shape of one of a domain's `boundaries`.
struct WallSelection {
  Entities patches;    ///< New faces that lie on the old ones. They divide those, and leave every volume whole.
  double slivers = 0;  ///< The area that was too narrow to cut from its face, and so goes with the rest of that face.
};

[[nodiscard]] WallSelection select_walls(const Entities& faces, const domain::Shape& shape,
                                         const geometry::Frame& frame);

}  // namespace waveport::mesh
