#include "core/document/materials/medium.h"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>
#include <ranges>

#include "core/common/numbers.h"
#include "core/document/mesh_files/mesh_plane.h"
#include "core/document/text/document.h"

namespace waveport::domain {

namespace {

/// A medium in which waves only decay is still meshed as if they turned, by this share of its density or of an empty
/// guide's.
constexpr double kLeastDensityShare = 0.01;
/// A stiffness is symmetric if its two halves differ by less than this share, as one expression written two ways may.
constexpr double kMostSkew = 1e-12;

/// By Sylvester's criterion.
bool is_positive(const std::array<double, 9>& a) {
  const double determinant = dot({a[0], a[1], a[2]}, cross({a[3], a[4], a[5]}, {a[6], a[7], a[8]}));
  return a[0] > 0 && a[0] * a[4] > a[1] * a[3] && determinant > 0;
}

std::string_view name_of(Law::Role role) {
  return role == Law::Role::kStiffness ? "stiffness" : role == Law::Role::kDensity ? "density" : "potential";
}

}  // namespace

Medium::Medium(const Domain& domain)
    : domain_(domain), dimension_(domain.dimension), plane_(domain.mesh ? domain.mesh->plane : std::nullopt) {
  for (const Region& region : domain.regions) {
    Compiled& compiled = regions_.emplace_back();
    compiled.line = region.extent.line;
    const auto note_variation = [&](const Expression& expression) {
      compiled.uniform = compiled.uniform && (expression.is_law ? !law::Formula(expression.text).uses("xyz")
                                                                : expression.constant.has_value());
    };
    const auto add = [&](std::vector<Evaluator>& list, const Expression& expression, double stand_in) {
      list.emplace_back(expression.is_law ? constant_expression(stand_in) : expression);
      note_variation(expression);
    };
    if (region.potential) add(compiled.potential, *region.potential, 0);
    if (region.density) add(compiled.density, *region.density, 1);
    if (region.loss_tangent) note_variation(*region.loss_tangent);
    for (const Expression& entry : region.stiffness) add(compiled.stiffness, entry, 1);
    if (std::ranges::none_of(region.stiffness, &Expression::is_law)) continue;
    compiled.stiffness.clear();
    compiled.stiffness.emplace_back(constant_expression(1));
  }
}

void Medium::refuse(int line, std::string_view cause, const Point& point) const {
  const std::string z = dimension_ == 3 || plane_ ? fmt::format(", {:.6g}", point[2]) : "";
  fail_at_line(line, fmt::format("the region's {} at ({:.6g}, {:.6g}{})", cause, point[0], point[1], z));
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
    refuse(region.line, "stiffness is not finite", point);
  }
  const double skew = std::abs(a[1] - a[3]) + std::abs(a[2] - a[6]) + std::abs(a[5] - a[7]);
  if (skew > kMostSkew * std::abs(a[0] + a[4])) refuse(region.line, "stiffness is not symmetric", point);
  if (!is_positive(a)) refuse(region.line, "stiffness is not positive", point);
  return a;
}

Coefficients Medium::real_at(std::span<const int> regions, const Point& place) const {
  const auto last_that_names = [&](std::vector<Evaluator> Compiled::*coefficient) -> const Compiled* {
    for (int i = count(regions) - 1; i >= 0; --i) {
      if (!(regions_[regions[i]].*coefficient).empty()) return &regions_[regions[i]];
    }
    return nullptr;
  };

  Coefficients result;
  if (const Compiled* region = last_that_names(&Compiled::potential)) {
    result.potential = region->potential[0].at_point(place);
    if (!std::isfinite(result.potential)) refuse(region->line, "potential is not finite", place);
  }
  if (const Compiled* region = last_that_names(&Compiled::density)) {
    result.density = region->density[0].at_point(place);
    if (!std::isfinite(result.density)) refuse(region->line, "density is not finite", place);
    if (result.density <= 0) refuse(region->line, "density is not positive", place);
  }
  if (const Compiled* region = last_that_names(&Compiled::stiffness)) result.stiffness = stiffness_at(*region, place);
  return result;
}

const std::vector<Law>& Medium::laws_in(std::span<const int> regions) const {
  const auto [entry, fresh] = laws_.try_emplace({regions.begin(), regions.end()});
  if (fresh) entry->second = laws_of(domain_, regions);
  return entry->second;
}

/// Once the equation is divided by the phase of a, the real part of b makes waves turn, and the rest makes them decay
/// as a barrier would.
Coefficients Medium::with_laws(Coefficients real, const std::vector<Law>& laws, double k, const Point& place) const {
  Complex density = real.density;
  Complex phase = 1;
  for (const Law& law : laws) {
    const Complex value = law.formula.at(k, place);
    if (!is_finite(value)) refuse(law.line, fmt::format("{} for k = {:g} is not finite", name_of(law.role), k), place);
    if (law.role == Law::Role::kDensity) density = value;
    if (law.role == Law::Role::kPotential) real.potential = value.real() < 0 ? -std::abs(value) : std::abs(value);
    if (law.role != Law::Role::kStiffness) continue;
    if (law.row >= 0) {
      real.stiffness[3 * law.row + law.column] = real.stiffness[3 * law.column + law.row] = value.real();
      continue;
    }
    if (value.real() <= 0 && (!law.formula.uses("k") || law.formula.uses("xyz") || value == 0.0))
      refuse(law.line, "stiffness has a real part that is not positive", place);
    real.stiffness[0] = real.stiffness[4] = real.stiffness[8] = std::abs(value);
    phase = value / std::abs(value);
  }
  if (!is_positive(real.stiffness)) refuse(laws[0].line, "stiffness has a real part that is not positive", place);
  density /= phase;
  real.density = std::max(density.real(), kLeastDensityShare * std::clamp(std::abs(density), kLeastDensityShare, 1.0));
  real.potential += std::copysign(square(k) * std::abs(density - real.density), real.potential);
  return real;
}

Coefficients Medium::at(std::span<const int> regions, const Point& point) const {
  const Point place = in_file(plane_, point);
  const Coefficients real = real_at(regions, place);
  if (!domain_.has_laws() || laws_in(regions).empty()) return real;
  const std::vector<int> key(regions.begin(), regions.end());
  if (const auto known = uniform_.find(key); known != uniform_.end()) return known->second;
  const double top = domain_.wavenumbers.empty() ? 1 / domain_.size : domain_.wavenumbers.back();
  Coefficients result = with_laws(real, laws_in(regions), top, place);
  if (!is_uniform(regions)) return result;
  // A material that resonates may have its shortest waves below the top of the band.
  for (const double k : domain_.wavenumbers) {
    const Coefficients lower = with_laws(real, laws_in(regions), k, place);
    result.density =
        std::max(result.density, lower.density * square(k / top) * result.stiffness[0] / lower.stiffness[0]);
  }
  return uniform_[key] = result;
}

Coefficients Medium::without_laws(std::span<const int> regions, const Point& point) const {
  Coefficients result = real_at(regions, in_file(plane_, point));
  if (!domain_.has_laws()) return result;
  for (const Law& law : laws_in(regions)) {
    if (law.role == Law::Role::kStiffness) result.stiffness = {};
    if (law.role == Law::Role::kDensity) result.density = 0;
  }
  return result;
}

bool Medium::is_uniform(std::span<const int> regions) const {
  return std::ranges::all_of(regions, [&](int region) { return regions_[region].uniform; });
}

}  // namespace waveport::domain
