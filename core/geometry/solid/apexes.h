#pragma once

#include "core/geometry/solid/occ_entities.h"
#include "core/geometry/solid/solid_layout.h"

namespace waveport::mesh {

/// The point of a cone or of a revolved profile.
///
/// The curvature is infinite there, and Gmsh, which sizes cells by curvature, never finishes. So a ball is cut out
/// around each apex. Gmsh meshes the sphere, and each of the sphere's triangles makes one cell with the apex.
struct Apex {
  Vector place;
  Vector axis;        ///< Of the cone.
  Vector generator;   ///< A direction along the face's first side, which is its seam if it is a whole cone.
  double radius = 0;  ///< Of the ball.
};

/// Whether a face of the synchronised model has an apex, and is not hidden from the mesher.
[[nodiscard]] bool has_apex();

/// The apexes of the synchronised model, each with a ball that is clear of all that does not pass through its centre.
[[nodiscard]] std::vector<Apex> find_apexes(double largest_radius);

/// The same apex with a slightly different ball, for when OpenCASCADE has failed to cut the first out.
[[nodiscard]] Apex nudged(Apex apex);

[[nodiscard]] Entities add_ball(const Apex& apex);

/// Moves the volumes that lie in the balls from the layout's `materials` to its `tips`. Their faces stay in the model,
/// hidden from the mesher, to give the cells their shape.
void take_out_tips(const std::vector<Apex>& apexes, SolidLayout& layout);

}  // namespace waveport::mesh
