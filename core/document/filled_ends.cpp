#include "core/document/filled_ends.h"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <algorithm>
#include <cmath>

#include "core/common/errors.h"
#include "core/common/numbers.h"
#include "core/common/text.h"
#include "core/document/materials/medium.h"
#include "core/document/shapes/enclosure.h"

namespace waveport::domain {
namespace {

/// A material that varies has faded out if its contrast at the end is below this. It then reflects about a quarter as
/// much; a smaller value would warn of the tail of every Gaussian.
constexpr double kFaded = 1e-3;

/// A drawn region has room to spare if it clears the body by this share of the body's size. Any share well above the
/// distance at which two points are one would do.
constexpr double kRoom = 1e-6;

/// How far a material is from that of an end. A potential is measured against the wavelength of the domain's size.
double contrast(const Coefficients& here, double size) {
  const Coefficients empty;
  double most = std::max(std::abs(here.density - empty.density), std::abs(here.potential) * square(size / kPi));
  for (int i = 0; i < count(empty.stiffness); ++i)
    most = std::max(most, std::abs(here.stiffness[i] - empty.stiffness[i]));
  return most;
}

/// Of the regions that hold `point`, the last that makes it differ from an end.
std::optional<int> filling_at(const Domain& domain, const Medium& medium, const std::vector<int>& regions,
                              const Point& point) {
  const double least = medium.is_uniform(regions) ? 0 : kFaded;
  try {
    if (contrast(medium.at(regions, point), domain.size) <= least) return std::nullopt;
    for (int i = count(regions) - 1; i >= 0; --i) {
      // An end cannot hold a law, so such a material was meant to stop.
      if (domain.regions[regions[i]].part >= 0) return std::nullopt;
      if (contrast(medium.at({&regions[i], 1}, point), domain.size) > least) return regions[i];
    }
  } catch (const InvalidInput&) {
    return std::nullopt;  // A value may be singular on the boundary. The solver refuses those that it uses.
  }
  return std::nullopt;
}

/// The corners of an element, rising, without the one at `skipped`.
std::vector<int> corners_of(const MeshFile::Element& element, int corners, int skipped = -1) {
  std::vector<int> result;
  for (int i = 0; i < corners; ++i) {
    if (i != skipped) result.push_back(element.nodes[i]);
  }
  std::ranges::sort(result);
  return result;
}

/// For each region that fills some ends, those ends.
using Fillings = std::map<int, std::set<int>>;

Fillings meshed_fillings(const Domain& domain, const Medium& medium) {
  const MeshFile& file = *domain.mesh;
  std::map<std::vector<int>, int> end_of_facet;
  std::vector<bool> on_an_end(file.points.size());
  for (const MeshFile::Element& facet : file.facets) {
    const auto end = std::ranges::find_first_of(domain.ends, facet.groups, {}, &End::group);
    if (end == domain.ends.end()) continue;
    end_of_facet[corners_of(facet, file.dimension)] = static_cast<int>(end - domain.ends.begin());
    for (const int node : facet.nodes) on_an_end[node] = true;
  }
  Fillings fillings;
  for (const MeshFile::Element& cell : file.cells) {
    if (std::ranges::none_of(cell.nodes, [&](int node) -> bool { return on_an_end[node]; })) continue;
    std::vector<int> regions;
    for (int region = 0; region < count(domain.regions); ++region) {
      const Extent& extent = domain.regions[region].extent;
      if (extent.end < 0 && std::ranges::contains(cell.groups, extent.group)) regions.push_back(region);
    }
    for (int side = 0; side <= file.dimension; ++side) {
      const auto facet = end_of_facet.find(corners_of(cell, file.dimension + 1, side));
      if (facet == end_of_facet.end()) continue;
      Point middle{};
      for (const int node : facet->first) middle = moved(middle, 1.0 / file.dimension, file.points[node]);
      if (const auto region = filling_at(domain, medium, regions, middle)) fillings[*region].insert(facet->second);
    }
  }
  return fillings;
}

Fillings drawn_fillings(const Domain& domain, const Medium& medium) {
  if (domain.body.empty()) return {};  // Then the regions are all that there is to scatter from.
  std::vector<Point> outline = opening_points(domain.ends);
  for (const Extent& part : domain.body) outline.append_range(outline_points(*part.shape));
  const std::vector<Point> corners = box_corners(outline, domain.dimension, kRoom * extent(outline));
  std::vector<int> regions;
  for (int region = 0; region < count(domain.regions); ++region) {
    const std::optional<Shape>& shape = domain.regions[region].extent.shape;
    if (shape && encloses(*shape, corners)) regions.push_back(region);
  }
  const auto region = medium.is_uniform(regions) ? filling_at(domain, medium, regions, corners[0]) : std::nullopt;
  Fillings fillings;
  for (int end = 0; region && end < count(domain.ends); ++end) fillings[*region].insert(end);
  return fillings;
}

}  // namespace

std::vector<std::string> filled_end_warnings(const Domain& domain) {
  std::vector<std::string> warnings;
  if (domain.ends.empty() || domain.regions.empty() || domain.has_space()) return warnings;
  const Medium medium(domain);
  for (const auto& [region, ends] : domain.mesh ? meshed_fillings(domain, medium) : drawn_fillings(domain, medium)) {
    std::vector<std::string> names;
    for (const int end : ends) {
      if (domain.ends[end].filling == Filling{}) names.push_back(in_quotes(domain.ends[end].name));
    }
    if (names.empty()) continue;
    warnings.push_back(fmt::format(
        "line {}: this region {} the end{} {}, but an end is empty, so waves reflect where the material stops. If it "
        "should fill the ends too, give them the same constants, or leave the region out and make it the reference",
        domain.regions[region].extent.line, domain.mesh ? "reaches" : "fills the body and a short way of",
        names.size() > 1 ? "s" : "", fmt::join(names, ", ")));
  }
  return warnings;
}

}  // namespace waveport::domain
