#include "core/geometry/solid/wall_selection.h"

#include <gmsh.h>

#include <Eigen/Geometry>
#include <algorithm>

#include "core/common/numbers.h"
#include "core/geometry/solid/occ_shapes.h"

namespace waveport::mesh {
namespace {

/// A part of a face is a sliver if its area is below this times the diagonal of its box, in the unit frame. A narrower
/// strip than that cannot be meshed.
constexpr double kSliverWidth = 3e-5;

bool is_sliver(double area, const Entities& around) {
  Eigen::AlignedBox3d box;
  for (const auto& [dimension, tag] : around) {
    Vector low;
    Vector high;
    gmsh::model::occ::getBoundingBox(dimension, tag, low.x(), low.y(), low.z(), high.x(), high.y(), high.z());
    box.extend(low).extend(high);
  }
  return area < kSliverWidth * box.diagonal().norm();
}

Entities copy_of(const Entities& entities) {
  Entities copies;
  gmsh::model::occ::copy(entities, copies);
  return copies;
}

}  // namespace

WallSelection select_walls(const Entities& faces, const domain::Shape& shape, const geometry::Frame& frame) {
  Entities all;
  std::vector<Entities> parts;
  gmsh::model::occ::intersect(copy_of(faces), united(add_solid(shape, frame)), all, parts);
  parts.resize(faces.size());
  WallSelection selection;
  for (int i = 0; i < count(faces); ++i) {
    if (parts[i].empty()) continue;
    const double inside = mass_of(parts[i]);
    const double outside = std::abs(mass_of({faces[i]}) - inside);
    Entities taken = parts[i];
    if (outside < inside && is_sliver(outside, {faces[i]})) {
      taken = copy_of({faces[i]});
      selection.slivers += outside;
    } else if (is_sliver(inside, parts[i])) {
      taken.clear();
      selection.slivers += inside;
    }
    // Faces that coincide share their parts, and each may be listed only once.
    std::ranges::copy_if(taken, std::back_inserter(selection.patches),
                         [&](const auto& face) { return !std::ranges::contains(selection.patches, face); });
  }
  return selection;
}

}  // namespace waveport::mesh
