#include "core/document/materials/hot_regions.h"

#include <fmt/format.h>

#include <ranges>

#include "core/common/numbers.h"
#include "core/document/shapes/enclosure.h"

namespace waveport::domain {
namespace {

/// An outline is drawn in by this share of the way to its middle, since a lining often shares its walls with the gas.
constexpr double kInwardShare = 5e-3;

/// How many of its points a region holds, and how many it has.
std::pair<int, int> held_by(const Extent& region, const Extent& extent, const Domain& domain) {
  if (domain.mesh) {
    std::vector<bool> is_hot(domain.mesh->points.size());
    for (const MeshFile::Element& cell : domain.mesh->cells) {
      if (!std::ranges::contains(cell.groups, region.group)) continue;
      for (const int node : cell.nodes) is_hot[node] = true;
    }
    std::pair<int, int> elements;
    for (const auto* list : {&domain.mesh->cells, &domain.mesh->facets}) {
      for (const MeshFile::Element& element : *list) {
        if (!std::ranges::contains(element.groups, extent.group)) continue;
        elements.first += std::ranges::all_of(element.nodes, [&](int node) -> bool { return is_hot[node]; }) ? 1 : 0;
        ++elements.second;
      }
    }
    return elements;
  }
  const std::vector<Point> points = outline_points(*extent.shape);
  Point middle{};
  for (const Point& point : points) middle = moved(middle, 1.0 / count(points), point);
  return {std::ranges::count_if(points,
                                [&](const Point& point) {
                                  return encloses(*region.shape,
                                                  {moved(point, kInwardShare, difference(middle, point))});
                                }),
          count(points)};
}

}  // namespace

Formula warming_around(const Extent& extent, const std::vector<HotRegion>& regions, Domain& domain) {
  for (const HotRegion& region : regions | std::views::reverse) {
    const auto [held, all] = held_by(region.extent, extent, domain);
    if (held == all) return region.warming;
    const bool is_unknown = region.extent.shape && std::holds_alternative<Cad>(*region.extent.shape);
    if (held == 0 && !is_unknown) continue;
    domain.warnings.push_back(fmt::format(
        "line {}: this material may lie partly in the gas of line {}, and does not take that temperature; give it a "
        "'temperature' of its own",
        extent.line, region.extent.line));
  }
  return 1.0;
}

}  // namespace waveport::domain
