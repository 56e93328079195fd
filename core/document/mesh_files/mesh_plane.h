#pragma once

#include "core/document/mesh_files/mesh_file.h"

namespace waveport::domain {

/// Finds the plane of a mesh of triangles, and gives its points that plane's coordinates (p, q, 0). Those are the
/// file's two axes that lie nearest the plane, in their order, so (x, z) in the x-z plane. In a tilted plane, p is the
/// shadow of the first of them and q is perpendicular to it. Throws InvalidInput for a surface that is not flat.
void lay_flat(MeshFile& file);

/// Where a point of a mesh lies in the file's space.
[[nodiscard]] inline Point in_file(const std::optional<MeshFile::Plane>& plane, const Point& point) {
  return plane ? moved(moved(plane->origin, point[0], plane->first), point[1], plane->second) : point;
}

}  // namespace waveport::domain
