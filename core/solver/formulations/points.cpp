#include "core/solver/formulations/points.h"

#include "core/document/spaces.h"
#include "core/geometry/mesh/refine.h"

namespace waveport::solver {
namespace {

using mesh::Vector;

/// A cell at a source or a probe is at most this share of the way to the nearest one of the other kind: in the plane,
/// and in a solid, where fewer digits are asked for. Larger cells need higher orders than there are.
constexpr double kPlaneShare = 0.3, kSolidShare = 0.5;
/// In the plane it also spans at most this phase.
constexpr double kMostPointPhase = 2;
/// A picture shows the field of a source down to this distance from it.
constexpr double kFinestPicture = 0.01;
/// No cell is made smaller than this, where rounding would spoil its shape.
constexpr double kLeastCell = 1e-9;

}  // namespace

Points::Points(const Formulation& formulation, const scattering::Validity& wanted) : formulation_(formulation) {
  const domain::Domain& domain = formulation.domain;
  double slowest = 1;
  for (const domain::Region& region : domain.regions)
    slowest = std::max(slowest, region.density ? region.density->constant().value_or(1) : 1);
  wavenumber_ = std::sqrt(slowest * std::max(wanted.band, 1.0));
  for (const std::array<double, 3>& probe : wanted.observed.probes) probes.emplace_back(probe.data());
  for (const domain::Source& source : domain.sources) {
    if (!wanted.observed || !source.at) continue;
    sources.push_back(geometry::Frame::of(domain).inward(*source.at));
    is_far_.push_back(std::ranges::any_of(domain.ends, [&](const domain::End& end) {
      return is_in_space(domain, end, *source.at) &&
             domain::norm(domain::difference(*source.at, end.core.center)) > (1 + kOnMirror) * end.core.radius;
    }));
  }
}

std::optional<double> Points::height_in(int end, const Vector& point) const {
  const mesh::Opening& opening = formulation_.openings[end];
  const domain::Domain& domain = formulation_.domain;
  const Vector offset = point - opening.at;
  if (opening.is_space) {
    if (!is_in_space(domain, domain.ends[end], geometry::Frame::of(domain).outward(point))) return std::nullopt;
    return offset.norm();
  }
  // A section need not be centred on its axis.
  const double reach =
      opening.width * (1 + (opening.section ? domain::norm(opening.section->center) / opening.section->size : 0));
  if (domain.is_immersed() || offset.cross(opening.direction).norm() > reach) return std::nullopt;
  return offset.dot(opening.direction);
}

double Points::nearest_far_source(int end) const {
  double nearest = kInfinity;
  for (int i = 0; i < count(sources); ++i) {
    if (is_far_[i]) nearest = std::min(nearest, height_in(end, sources[i]).value_or(kInfinity));
  }
  return nearest;
}

double Points::last_source(int end) const {
  double last = 0;
  for (int i = 0; i < count(sources); ++i) {
    if (!is_far_[i]) last = std::max(last, height_in(end, sources[i]).value_or(0));
  }
  return last;
}

double Points::probe_gap(int end, double cut) const {
  double gap = kInfinity;
  for (const Vector& probe : probes) gap = std::min(gap, std::abs(height_in(end, probe).value_or(kInfinity) - cut));
  return gap;
}

double Points::distance(const Vector& first, const Vector& second) const {
  if (!formulation_.is_revolved()) return (first - second).norm();
  return (formulation_.folded(first).point - formulation_.folded(second).point).norm();
}

/// A ring of radius ρ has order m in the share J_m(kρ) < (e k ρ / 2m)^m. Close to it the orders fall only as e^{−ηm},
/// where η is the toroidal coordinate.
int Points::turns(double digits) const {
  const double exponent = digits * std::numbers::ln10;
  double most = 0;
  for (int i = 0; i < count(sources); ++i) {
    const double radius = formulation_.folded(sources[i]).point.y();
    if (is_far_[i] || radius == 0) continue;
    double order = 1;
    while (order * std::log(2 * order / (std::numbers::e * wavenumber_ * radius)) < exponent) ++order;
    most = std::max(most, order);
    for (const Vector& probe : probes) {
      const double gap = square(distance(sources[i], probe)) / (2 * radius * formulation_.folded(probe).point.y());
      if (!std::isnan(gap)) most = std::max(most, wavenumber_ * radius + exponent / std::acosh(1 + gap));
    }
  }
  return static_cast<int>(std::min<double>(std::ceil(most), std::numeric_limits<int>::max()));
}

bool Points::has_turning_wave() const {
  for (int i = 0; i < count(sources); ++i) {
    if (is_far_[i] && formulation_.folded(sources[i]).mirrors == 0) return true;
  }
  return false;
}

void Points::refine(mesh::Mesh& mesh, bool for_fields) const {
  std::vector<std::pair<Vector, double>> sizes;
  const auto ask = [&](const Vector& point, const std::vector<Vector>& others, double size) {
    if (mesh.dimension == 2) size = std::min(size, kMostPointPhase / wavenumber_);
    for (const Vector& other : others) {
      // A source on a probe does not sound together with it.
      if (const double gap = distance(point, other); gap > kOnMirror)
        size = std::min(size, (mesh.dimension == 2 ? kPlaneShare : kSolidShare) * gap);
    }
    sizes.emplace_back(formulation_.folded(point).point, std::max(size, kLeastCell));
  };
  for (const Vector& source : sources) ask(source, probes, for_fields ? kFinestPicture : kInfinity);
  for (const Vector& probe : probes) ask(probe, sources, kInfinity);
  const auto is_too_coarse = [&](const mesh::Cell& cell) {
    const double length = longest_edge(mesh, cell);
    const Vector middle = mesh.place(cell, mesh.center()).position;
    return !mesh.is_hidden(cell) && std::ranges::any_of(sizes, [&](const std::pair<Vector, double>& asked) {
      return length > asked.second && (asked.first - middle).norm() < 2 * length / 3;
    });
  };
  while (!sizes.empty() && halve(mesh, is_too_coarse)) {
  }
}

}  // namespace waveport::solver
