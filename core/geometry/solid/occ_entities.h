#pragma once

#include <Eigen/Geometry>
#include <vector>

#include "core/geometry/curves/surface.h"
#include "core/geometry/mesh/mesh.h"

namespace waveport::mesh {

// What is done to and asked of the entities of Gmsh's OpenCASCADE model. Each needs a GmshSession.

/// Each a dimension and a tag.
using Entities = std::vector<std::pair<int, int>>;

/// Whether they overlap so much that it pays to unite them before they cut anything else.
[[nodiscard]] bool are_crowded(const Entities& entities);

// These use up their arguments.
[[nodiscard]] Entities united(const Entities& entities);
[[nodiscard]] Entities subtracted(const Entities& entities, const Entities& tools);
[[nodiscard]] Entities intersected(const Entities& entities, const Entities& tools);
/// What they sweep, one dimension higher.
[[nodiscard]] Entities extruded(const Entities& entities, const Vector& span);

/// Turns them about the origin, and then moves them.
void place(const Entities& entities, const Eigen::Matrix3d& rotation, const Vector& shift);

[[nodiscard]] Vector center_of(int dimension, int tag);
[[nodiscard]] double mass_of(const Entities& entities);

// These need the model to be synchronised.

/// What bounds them all together.
[[nodiscard]] std::vector<int> boundary_of(const Entities& entities);
/// The faces that lie inside a volume, and do not bound it.
[[nodiscard]] std::vector<int> faces_within(int volume);
/// The faces that bound a volume or lie inside it.
[[nodiscard]] std::vector<int> faces_of(int volume);
/// Points of a curve, at shares of its parameter's range.
[[nodiscard]] std::vector<Vector> curve_points(int curve, const std::vector<double>& shares);
/// The normal of a face that is flat, whether it is stored as a plane or as a spline.
[[nodiscard]] std::optional<Vector> flat_normal(int face);
/// A face's own surface. It must not outlive the model.
[[nodiscard]] geometry::Surface surface_of(int face);

}  // namespace waveport::mesh
