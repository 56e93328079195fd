#include "core/document/materials/medium.h"

#include <fmt/format.h>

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

Medium::Medium(const Domain& domain) : domain_(domain), plane_(domain.mesh ? domain.mesh->plane : std::nullopt) {
  for (const Region& region : domain.regions)
    varies_.push_back(
        std::ranges::any_of(formulas_of(region), [](const Formula* formula) { return formula->uses("xyz"); }));
}

void Medium::refuse(int line, std::string_view cause, const Point& point) const {
  const std::string z = domain_.dimension == 3 || plane_ ? fmt::format(", {:.6g}", point[2]) : "";
  fail_at_line(line, fmt::format("the region's {} at ({:.6g}, {:.6g}{})", cause, point[0], point[1], z));
}

std::array<double, 9> Medium::stiffness_at(const Region& region, const Point& point) const {
  std::array<double, 9> a = Coefficients{}.stiffness;
  if (std::ranges::any_of(region.stiffness, &Formula::is_law)) return a;
  const bool scalar = region.stiffness.size() == 1;
  const double first = region.stiffness[0].real_at(point);
  a[0] = a[4] = a[8] = first;
  for (int entry = 1; !scalar && entry < square(domain_.dimension); ++entry) {
    a[entry / domain_.dimension * 3 + entry % domain_.dimension] = region.stiffness[entry].real_at(point);
  }
  if (!std::ranges::all_of(a, [](double entry) { return std::isfinite(entry); })) {
    refuse(region.extent.line, "stiffness is not finite", point);
  }
  const double skew = std::abs(a[1] - a[3]) + std::abs(a[2] - a[6]) + std::abs(a[5] - a[7]);
  if (skew > kMostSkew * std::abs(a[0] + a[4])) refuse(region.extent.line, "stiffness is not symmetric", point);
  if (!is_positive(a)) refuse(region.extent.line, "stiffness is not positive", point);
  return a;
}

Coefficients Medium::real_at(std::span<const int> regions, const Point& place) const {
  const Region* potent = nullptr;
  const Region* dense = nullptr;
  const Region* stiff = nullptr;
  for (const int index : regions) {
    const Region& region = domain_.regions[index];
    if (region.potential) potent = region.potential->is_law() ? nullptr : &region;
    if (region.density) dense = region.density->is_law() ? nullptr : &region;
    if (!region.stiffness.empty()) stiff = &region;
  }
  Coefficients result;
  if (potent != nullptr) result.potential = potent->potential->real_at(place);
  if (!std::isfinite(result.potential)) refuse(potent->extent.line, "potential is not finite", place);
  if (dense != nullptr) result.density = dense->density->real_at(place);
  if (!std::isfinite(result.density)) refuse(dense->extent.line, "density is not finite", place);
  if (result.density <= 0) refuse(dense->extent.line, "density is not positive", place);
  if (stiff != nullptr) result.stiffness = stiffness_at(*stiff, place);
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
  return std::ranges::none_of(regions, [&](int region) { return varies_[region]; });
}

}  // namespace waveport::domain
