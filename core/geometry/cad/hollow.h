#pragma once

#include <optional>

#include "core/geometry/cad/topology.h"

namespace waveport::cad {

/// The fluid that a wall encloses.
struct Hollow {
  TopoDS_Shape solid;
  Shapes thin_walls;             ///< The surfaces, or parts of them, that have it on both sides.
  std::vector<gp_XYZ> openings;  ///< The middle of each flat face that closes it.
};

/// The hollow that holds `point`, within a wall of solids and of surfaces. Nothing if it is open to the outside.
///
/// A flat cap is laid over every hole of the wall. The wall and the caps divide space into cells, and the hollow is the
/// bounded cells that can be reached from the point through caps. So a hole in a baffle stays open, and only the
/// outermost cap of each pipe closes it.
[[nodiscard]] std::optional<Hollow> hollow_at(const TopoDS_Shape& solids, const Shapes& surfaces, const gp_Pnt& point);

}  // namespace waveport::cad
