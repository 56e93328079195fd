#include "core/fem/exact_sections.h"

#include <algorithm>
#include <cmath>

#include "core/common/bracket.h"
#include "core/common/limits.h"
#include "core/common/numbers.h"
#include "core/geometry/arc.h"

namespace waveport::fem {
namespace {

using geometry::Vector2;

struct Product {
  double threshold;
  int first, second;
  double scale = 1;
};

/// By rising threshold, and by `second` among those that share an index.
std::vector<double> put_in_order(std::vector<Product>& modes) {
  std::ranges::sort(modes, {}, &Product::threshold);
  for (auto begin = modes.begin(), end = begin; begin != modes.end(); begin = end) {
    while (end != modes.end() && share_an_index(begin->threshold, end->threshold)) ++end;
    std::ranges::stable_sort(begin, end, {}, &Product::second);
  }
  std::vector<double> thresholds;
  thresholds.reserve(modes.size());
  for (const Product& mode : modes) thresholds.push_back(mode.threshold);
  return thresholds;
}

double bessel(int m, double x) { return jn(m, x); }
double bessel_slope(int m, double x) { return (jn(m - 1, x) - jn(m + 1, x)) / 2; }

Modes disk_modes(const Vector2& center, double radius, const domain::Wall& wall, double bound) {
  const double furthest = std::max(std::sqrt(std::max(bound, 0.0)) * radius * 1.001, 2.5);
  limits::kChannels.check(square(furthest) / 4, "channels would be needed", "ask for a smaller λ or a lower sheet");
  std::vector<Product> modes;
  if (!wall.dirichlet && wall.robin == 0) modes.push_back({0, 0, 0, 1 / (radius * std::sqrt(kPi))});
  for (int m = 0; m < furthest; ++m) {
    const auto condition = [&](double x) {
      return wall.dirichlet ? bessel(m, x) : x * bessel_slope(m, x) + wall.robin * radius * bessel(m, x);
    };
    // Zeros lie above m, and more than 2 apart.
    for (int step = 0; m + step < furthest; ++step) {
      const double low = std::max<double>(m + step, 1e-9);
      if (condition(low) * condition(m + step + 1) >= 0) continue;
      const double x = bracketed_root(condition, low, m + step + 1);
      const double radial = square(bessel_slope(m, x)) + (1 - square(m / x)) * square(bessel(m, x));  // Lommel.
      const double scale = 1 / (radius * std::sqrt(radial * kPi / (m == 0 ? 1 : 2)));
      for (int sine = 0; sine < (m == 0 ? 1 : 2); ++sine) modes.push_back({square(x / radius), m, 2 * m + sine, scale});
    }
  }
  std::erase_if(modes, [&](const Product& mode) { return mode.threshold > square(furthest / radius); });
  std::vector<double> thresholds = put_in_order(modes);
  return {std::move(thresholds), [=](double p, double q) {
            const Vector2 offset = Vector2(p, q) - center;
            const double angle = std::atan2(offset.y(), offset.x());
            Eigen::VectorXd values(count(modes));
            double radial = 0;
            for (int i = 0; i < count(modes); ++i) {
              const Product& mode = modes[i];
              const bool sine = mode.second % 2 == 1;
              if (!sine) radial = mode.scale * bessel(mode.first, std::sqrt(mode.threshold) * offset.norm());
              values[i] = radial * (sine ? std::sin(mode.first * angle) : std::cos(mode.first * angle));
            }
            return values;
          }};
}

Modes rectangle_modes(const Vector2& center, Vector2 first, Vector2 second, const domain::Wall& wall, double bound) {
  if (std::abs(first.normalized().x()) < std::abs(second.normalized().x()) - 1e-9) std::swap(first, second);
  if (first.x() < 0) first = -first;
  if (second.y() < 0) second = -second;
  const double lowest = 2 * std::min(wall.robin, 0.0);
  const auto along = [&](const Vector2& side) {
    const double reach =
        std::sqrt(std::max(bound, 0.0) + square(lowest) - 2 * lowest / std::min(first.norm(), second.norm()));
    return strip_modes({.width = side.norm(), .walls = {wall, wall}}, static_cast<int>(reach * side.norm() / kPi) + 3);
  };
  const Modes rows = along(first);
  const Modes columns = along(second);
  const double highest = std::max(bound + 1e-3 * std::abs(bound), rows.thresholds[0] + columns.thresholds[0]);
  std::vector<Product> modes;
  for (int i = 0; i < count(rows.thresholds); ++i) {
    for (int j = 0; j < count(columns.thresholds); ++j) {
      const double threshold = rows.thresholds[i] + columns.thresholds[j];
      if (threshold <= highest) modes.push_back({threshold, i, j});
    }
  }
  std::vector<double> thresholds = put_in_order(modes);
  return {std::move(thresholds), [=](double p, double q) {
            const Vector2 offset = Vector2(p, q) - center;
            const Eigen::VectorXd row = rows.at(offset.dot(first.normalized()), 0);
            const Eigen::VectorXd column = columns.at(offset.dot(second.normalized()), 0);
            Eigen::VectorXd values(count(modes));
            for (int i = 0; i < count(modes); ++i) values[i] = row[modes[i].first] * column[modes[i].second];
            return values;
          }};
}

}  // namespace

std::optional<Modes> exact_section_modes(const domain::Domain& section, double size, double bound) {
  if (section.body.empty()) return std::nullopt;
  const std::optional<domain::Shape>& shape = section.body[0].shape;
  if (!shape) return std::nullopt;
  const domain::Wall wall = geometry::Frame{.size = size}.inward(section.wall);
  const auto inward = [&](const domain::Point& point) -> Vector2 { return Vector2(point[0], point[1]) / size; };
  if (const auto* disk = std::get_if<domain::Ellipse>(&*shape)) {
    if (disk->radii[0] != disk->radii[1] || wall.robin < 0) return std::nullopt;
    return disk_modes(inward(disk->center), disk->radii[0] / size, wall, bound);
  }
  const auto* polygon = std::get_if<domain::Polygon>(&*shape);
  if (polygon == nullptr || polygon->points.size() != 4) return std::nullopt;
  const Vector2 corner = inward(polygon->points[0]);
  const Vector2 first = inward(polygon->points[1]) - corner;
  const Vector2 second = inward(polygon->points[3]) - corner;
  const double misfit = (corner + first + second - inward(polygon->points[2])).norm() / (first + second).norm() +
                        std::abs(first.normalized().dot(second.normalized()));
  if (misfit > 1e-13) return std::nullopt;
  return rectangle_modes(corner + (first + second) / 2, first, second, wall, bound);
}

}  // namespace waveport::fem
