#include "core/domain/medium.h"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>
#include <ranges>

#include "core/common/numbers.h"
#include "core/domain/document.h"
#include "core/domain/mesh_plane.h"

namespace waveport::domain {

Medium::Medium(const Domain& domain)
    : dimension_(domain.dimension), plane_(domain.mesh ? domain.mesh->plane : std::nullopt) {
  for (const Region& region : domain.regions) {
    Compiled& compiled = regions_.emplace_back();
    compiled.line = region.extent.line;
    const auto add = [&](std::vector<Evaluator>& list, const Expression& expression) {
      list.emplace_back(expression);
      compiled.uniform = compiled.uniform && expression.constant.has_value();
    };
    if (region.potential) add(compiled.potential, *region.potential);
    if (region.density) add(compiled.density, *region.density);
    for (const Expression& entry : region.stiffness) add(compiled.stiffness, entry);
  }
}

void Medium::refuse(const Compiled& region, std::string_view cause, const Point& point) const {
  const std::string z = dimension_ == 3 || plane_ ? fmt::format(", {:.6g}", point[2]) : "";
  fail_at_line(region.line, fmt::format("the region's {} at ({:.6g}, {:.6g}{})", cause, point[0], point[1], z));
}

std::array<double, 9> Medium::stiffness_at(const Compiled& region, const Point& point) const {
  std::array<double, 9> a = Coefficients{}.stiffness;
  const bool scalar = region.stiffness.size() == 1;
  const double first = region.stiffness[0].at_point(point);
  a[0] = a[4] = a[8] = first;
  for (int entry = 1; !scalar && entry < square(dimension_); ++entry) {
    a[entry / dimension_ * 3 + entry % dimension_] = region.stiffness[entry].at_point(point);
  }
  if (!std::ranges::all_of(a, [](double entry) { return std::isfinite(entry); })) {
    refuse(region, "stiffness is not finite", point);
  }
  const double skew = std::abs(a[1] - a[3]) + std::abs(a[2] - a[6]) + std::abs(a[5] - a[7]);
  if (skew > 1e-12 * std::abs(a[0] + a[4])) refuse(region, "stiffness is not symmetric", point);
  // Sylvester's criterion.
  const double determinant = dot({a[0], a[1], a[2]}, cross({a[3], a[4], a[5]}, {a[6], a[7], a[8]}));
  if (a[0] <= 0 || a[0] * a[4] <= a[1] * a[3] || determinant <= 0) refuse(region, "stiffness is not positive", point);
  return a;
}

Coefficients Medium::at(std::span<const int> regions, const Point& point) const {
  const auto last_that_names = [&](std::vector<Evaluator> Compiled::*coefficient) -> const Compiled* {
    for (int i = count(regions) - 1; i >= 0; --i) {
      if (!(regions_[regions[i]].*coefficient).empty()) return &regions_[regions[i]];
    }
    return nullptr;
  };
  const Point place = in_file(plane_, point);
  Coefficients result;
  if (const Compiled* region = last_that_names(&Compiled::potential)) {
    result.potential = region->potential[0].at_point(place);
    if (!std::isfinite(result.potential)) refuse(*region, "potential is not finite", place);
  }
  if (const Compiled* region = last_that_names(&Compiled::density)) {
    result.density = region->density[0].at_point(place);
    if (!std::isfinite(result.density)) refuse(*region, "density is not finite", place);
    if (result.density <= 0) refuse(*region, "density is not positive", place);
  }
  if (const Compiled* region = last_that_names(&Compiled::stiffness)) result.stiffness = stiffness_at(*region, place);
  return result;
}

bool Medium::is_uniform(std::span<const int> regions) const {
  return std::ranges::all_of(regions, [&](int region) { return regions_[region].uniform; });
}

}  // namespace waveport::domain
