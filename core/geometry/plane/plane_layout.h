#pragma once

#include <array>
#include <vector>

#include "core/geometry/curves/arc.h"
#include "core/geometry/mesh/opening.h"
#include "core/geometry/mesh/options.h"

namespace waveport::mesh {

/// The walls, cuts and interfaces of a drawn plane guide, which meet only at their ends.
struct PlaneLayout {
  struct Piece {
    geometry::Arc arc;
    std::array<int, 2> ends;
    int mark;
    std::array<int, 2> materials;  ///< On the left and on the right; kNone outside the guide.
  };

  std::vector<geometry::Vector2> vertices;
  std::vector<Piece> pieces;
  Mesh mesh;  ///< With its boundaries, materials and cuts, but no cells.
};

/// Throws InvalidInput if two ends overlap for ever, or if nothing is left of the guide.
[[nodiscard]] PlaneLayout lay_out(const domain::Domain& domain, const std::vector<Opening>& openings,
                                  const Options& options);

inline Vector lifted(const geometry::Vector2& point) { return {point.x(), point.y(), 0}; }

}  // namespace waveport::mesh
