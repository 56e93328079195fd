#include "core/geometry/symmetry/plane_mirrors.h"

#include <algorithm>

namespace waveport::symmetry {
namespace {

constexpr domain::Point kOutOfPlane{0, 0, 1};

domain::Section centred_rectangle(double half_width, double half_height) {
  return domain::as_section(domain::Polygon{{{-half_width, -half_height, 0},
                                             {half_width, -half_height, 0},
                                             {half_width, half_height, 0},
                                             {-half_width, half_height, 0}}});
}

/// The solid that reaches `depth` to both sides of a plane shape.
domain::Shape extruded(const domain::Shape& shape, double depth) {
  if (const auto* plate = std::get_if<domain::Plate>(&shape)) {
    const domain::Point along = domain::difference(plate->to, plate->from);
    return domain::Sheet{{domain::moved(plate->from, 0.5, along), domain::unit(along), kOutOfPlane},
                         centred_rectangle(domain::norm(along) / 2, depth)};
  }
  if (const auto* compound = std::get_if<domain::Compound>(&shape)) {
    domain::Compound result = *compound;
    for (domain::Shape& part : result.parts) part = extruded(part, depth);
    for (domain::Shape& hole : result.less) hole = extruded(hole, depth);
    return result;
  }
  return domain::Prism{{0, 0, -depth}, {0, 0, depth}, {0, 1, 0}, domain::as_section(shape)};
}

}  // namespace

std::vector<Mirror> find_plane_mirrors(const domain::Domain& guide) {
  domain::Domain slab = guide;
  slab.dimension = 3;
  const auto extrude = [&](domain::Extent& extent) {
    if (extent.shape) extent.shape = extruded(*extent.shape, guide.size);
  };
  std::ranges::for_each(slab.body, extrude);
  std::ranges::for_each(slab.obstacles, extrude, &domain::Obstacle::extent);
  std::ranges::for_each(slab.boundaries, extrude, &domain::Obstacle::extent);
  std::ranges::for_each(slab.regions, extrude, &domain::Region::extent);
  const auto widen = [&](domain::End& end) {
    end.section = centred_rectangle(end.width / 2, guide.size);
    end.up = kOutOfPlane;
  };
  std::ranges::for_each(slab.ends, widen);
  std::ranges::for_each(slab.faces, widen);
  std::vector<Mirror> mirrors = find_mirrors(slab);
  std::erase_if(mirrors, [](const Mirror& mirror) { return mirror.normal[2] != 0; });
  return mirrors;
}

}  // namespace waveport::symmetry
