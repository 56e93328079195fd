#include "core/planning/weyl.h"

#include <algorithm>

#include "core/common/numbers.h"
#include "core/common/tuning.h"

namespace waveport::planning {
namespace {

using domain::Point;

/// Of the box around the points.
double box_volume(const std::vector<Point>& points, int dimension) {
  double volume = points.empty() ? 0 : 1;
  for (int axis = 0; axis < dimension && !points.empty(); ++axis) {
    const auto [low, high] = std::ranges::minmax(points, {}, [&](const Point& point) { return point[axis]; });
    volume *= high[axis] - low[axis];
  }
  return volume;
}

/// A plane shape's outline is in order, so it has the shoelace formula. A solid fills about half of its box.
double shape_volume(const std::vector<Point>& outline, int dimension) {
  constexpr double kFilling = 0.6;
  if (dimension == 3) return kFilling * box_volume(outline, dimension);
  double twice = 0;
  for (std::size_t i = 0; i < outline.size(); ++i)
    twice += domain::cross(outline[i], outline[(i + 1) % outline.size()])[2];
  return std::abs(twice) / 2;
}

double volume_of(const domain::Shape& shape, int dimension) {
  if (const auto* cad = std::get_if<domain::Cad>(&shape)) return cad->file->volume * std::pow(cad->scale, 3);
  const auto* compound = std::get_if<domain::Compound>(&shape);
  if (compound == nullptr) return shape_volume(outline_points(shape), dimension);
  double volume = 0;
  for (const domain::Shape& part : compound->parts) volume += volume_of(part, dimension);
  return volume;
}

double mesh_volume(const domain::MeshFile& mesh) {
  double volume = 0;
  for (const domain::MeshFile::Element& cell : mesh.cells) {
    const auto edge = [&](int i) { return domain::difference(mesh.points[cell.nodes[i]], mesh.points[cell.nodes[0]]); };
    const Point normal = domain::cross(edge(1), edge(2));
    volume += mesh.dimension == 2 ? domain::norm(normal) / 2 : std::abs(domain::dot(normal, edge(3))) / 6;
  }
  return volume;
}

/// b/a where both are constants; 1 for what is not.
double slowness_of(const domain::Region& region) {
  const double density = region.density ? region.density->constant().value_or(1) : 1;
  const double stiffness = region.stiffness.empty() ? 1 : region.stiffness[0].constant().value_or(1);
  return density > 0 && stiffness > 0 ? density / stiffness : 1;
}

}  // namespace

WeylEstimate::WeylEstimate(const domain::Domain& domain, bool is_meridian) : dimension_(domain.dimension) {
  std::vector<Point> everything;
  double bodies = 0;
  const auto measure = [&](const domain::Extent& extent) {
    if (!extent.shape) return 0.0;
    const std::vector<Point> outline = outline_points(*extent.shape);
    everything.append_range(outline);
    return volume_of(*extent.shape, dimension_);
  };
  for (const domain::Extent& part : domain.body) bodies += measure(part);
  for (const domain::Obstacle& obstacle : domain.obstacles) measure(obstacle.extent);
  double slowed = 0;
  for (const domain::Region& region : domain.regions)
    slowed += measure(region.extent) * std::max(std::pow(slowness_of(region), dimension_ / 2.0) - 1, 0.0);
  for (const domain::End& end : domain.ends) {
    if (end.is_space())
      cores_.emplace_back(end.core.radius / domain.size, (domain.is_immersed() ? 1 : 0.5) * (is_meridian ? 0.5 : 1));
    if (end.face || end.is_space()) continue;
    const Point across{-end.direction[1], end.direction[0], 0};
    const std::vector<Point> opening =
        end.section && end.up
            ? outline_points(end.section, domain::section_plane(end.at, end.direction, *end.up))
            : std::vector{domain::moved(end.at, -end.width / 2, across), domain::moved(end.at, end.width / 2, across)};
    everything.append_range(opening);
    widths_.push_back(domain::extent(opening) / domain.size);
  }
  const double box = box_volume(everything, dimension_);
  double plain = domain.mesh ? mesh_volume(*domain.mesh) : domain.body.empty() ? box : std::min(bodies, box);
  if (domain.is_immersed() || (domain.has_space() && domain.body.empty())) plain = 0;
  volume_ = (plain + slowed) / std::pow(domain.size, dimension_);
}

double WeylEstimate::below(double lambda) const {
  if (lambda <= 0) return 0;
  const double k = std::sqrt(lambda);
  const Tuning::Cuts& cuts = tuning_for(dimension_).cuts;
  double volume = volume_;
  for (const double width : widths_)
    volume += std::pow(width, dimension_ - 1) * std::min(cuts.margin_per_width * width, cuts.margin_phase / k);
  for (const auto& [core, share] : cores_) {
    const double radius = core + std::min(2 * cuts.margin_per_width * core, cuts.margin_phase / k);
    volume += share * kPi * square(radius) * (dimension_ == 2 ? 1 : 4 * radius / 3);
  }
  // A guide that is thinner than a wavelength has its eigenvalues by its length, which is at least 1.
  return std::max(volume * (dimension_ == 2 ? lambda / (4 * kPi) : lambda * k / (6 * square(kPi))), k / kPi);
}

double WeylEstimate::spacing(double magnitude) const {
  // Below the first eigenvalue of the unit interval the spacing is that eigenvalue's.
  const double lambda = std::max(magnitude, square(kPi));
  return std::min(lambda / 2 / between(lambda / 2, lambda), lambda / 2);
}

}  // namespace waveport::planning
