#include "core/discretisation/fem/modes.h"

#include <algorithm>
#include <cmath>

#include "core/common/bracket.h"
#include "core/common/limits.h"
#include "core/common/numbers.h"
#include "core/geometry/curves/arc.h"

namespace waveport::fem {
namespace {

using geometry::Vector2;

/// Modes are listed this share past the bound, so that rounding never drops one that lies on it.
constexpr double kSpareShare = 1e-3;
/// Zeros are sought from this γ, since Y_m is infinite at 0. The search first goes to this one, just past the first
/// zero of J₀, and then this many times as far until it has a mode.
constexpr double kLeastGamma = 1e-6, kFirstGamma = 2.5, kGammaGrowth = 1.2;
/// Sides whose cosines with the p axis differ by less are equally near it, and keep their order.
constexpr double kSameCosine = 1e-9;
/// A polygon that is further than this from a rectangle has its modes computed.
constexpr double kRectangleMisfit = 1e-13;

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

/// f(x) = j J_m(x) + y Y_m(x).
struct Cylinder {
  int m;
  double j = 1, y = 0;

  [[nodiscard]] double of_order(int n, double x) const { return j * jn(n, x) + (y == 0 ? 0 : y * yn(n, x)); }
  [[nodiscard]] double operator()(double x) const { return of_order(m, x); }
  [[nodiscard]] double slope(double x) const { return (of_order(m - 1, x) - of_order(m + 1, x)) / 2; }
  /// Lommel's integral of x f², but for a constant.
  [[nodiscard]] double integral(double x) const {
    return (square(x * slope(x)) + (x * x - m * m) * square((*this)(x))) / 2;
  }
};

/// Modes of a disk or an annulus whose outer radius is 1.
class RadialProblem {
 public:
  RadialProblem(double inner, const domain::Wall& wall) : inner_(inner), wall_(wall) {}

  /// The one that satisfies the inner wall at wavenumber γ, and is positive just outside it.
  [[nodiscard]] Cylinder shape(int m, double gamma) const {
    // Past this, Y_m is too large at the inner wall to have any part in the mode.
    constexpr double kLargest = 1e150;
    if (inner_ == 0) return {m};
    const double first = condition({m, 1, 0}, gamma, inner_, -1);
    const double second = condition({m, 0, 1}, gamma, inner_, -1);
    if (!(std::abs(second) < kLargest)) return {m};
    const double length = std::hypot(first, second);
    return {m, -second / length, first / length};
  }

  [[nodiscard]] double mismatch(int m, double gamma) const { return condition(shape(m, gamma), gamma, 1, 1); }

  /// ∫ f(γr)² r dr.
  [[nodiscard]] double squared_norm(const Cylinder& f, double gamma) const {
    return (f.integral(gamma) - (inner_ > 0 ? f.integral(gamma * inner_) : 0)) / square(gamma);
  }

 private:
  /// `outward` is the sign of the wall's normal.
  [[nodiscard]] double condition(const Cylinder& f, double gamma, double radius, double outward) const {
    const double x = gamma * radius;
    return wall_.dirichlet ? f(x) : outward * gamma * f.slope(x) + wall_.robin * f(x);
  }

  double inner_;
  domain::Wall wall_;
};

/// A body of revolution may keep only a few of the modes that are listed. With more, a refusal is slower.
constexpr double kListedPerKept = 4;

/// Those with γ up to `furthest`, each with its radial shape by its `first`.
std::vector<Product> radial_modes(double inner, const domain::Wall& wall, double furthest,
                                  std::vector<Cylinder>& shapes) {
  if (const double listed = square(furthest) * (1 - square(inner)) / 4;
      listed > kListedPerKept * limits::kChannels.most)
    limits::kChannels.check(listed, "channels would be needed", "ask for a smaller λ or a lower sheet");
  const RadialProblem problem(inner, wall);
  std::vector<Product> modes;
  shapes = {{0}};
  if (wall == domain::Wall{}) modes.push_back({0, 0, 0, 1 / std::sqrt(kPi * (1 - square(inner)))});
  for (int m = 0; m < furthest; ++m) {
    const auto mismatch = [&](double gamma) { return problem.mismatch(m, gamma); };
    // Zeros lie above m, and more than 2 apart.
    for (int step = 0; m + step < furthest; ++step) {
      const double low = std::max<double>(m + step, kLeastGamma);
      if (mismatch(low) * mismatch(m + step + 1) >= 0) continue;
      const double gamma = bracketed_root(mismatch, low, m + step + 1);
      shapes.push_back(problem.shape(m, gamma));
      const double scale = 1 / std::sqrt(problem.squared_norm(shapes.back(), gamma) * kPi * (m == 0 ? 2 : 1));
      for (int sine = 0; gamma <= furthest && sine < (m == 0 ? 1 : 2); ++sine)
        modes.push_back({square(gamma), count(shapes) - 1, 2 * m + sine, scale});
    }
  }
  return modes;
}

Modes round_modes(const Vector2& center, double inner, double outer, domain::Wall wall, double bound) {
  wall.robin *= outer;
  std::vector<Product> modes;
  std::vector<Cylinder> shapes;
  for (double furthest = std::max(std::sqrt(std::max(bound, 0.0)) * outer * (1 + kSpareShare), kFirstGamma);
       modes.empty(); furthest *= kGammaGrowth)
    modes = radial_modes(inner / outer, wall, furthest, shapes);
  Modes result{put_in_order(modes)};
  for (double& threshold : result.thresholds) threshold /= square(outer);
  for (const Product& mode : modes) result.turns.push_back(mode.second);
  result.at = [=](double p, double q) {
    const Vector2 offset = (Vector2(p, q) - center) / outer;
    const double angle = std::atan2(offset.y(), offset.x());
    Eigen::VectorXd values(count(modes));
    double radial = 0;
    for (int i = 0; i < count(modes); ++i) {
      const Product& mode = modes[i];
      const Cylinder& shape = shapes[mode.first];
      const bool sine = mode.second % 2 == 1;
      if (!sine) radial = mode.scale / outer * shape(std::sqrt(mode.threshold) * offset.norm());
      values[i] = radial * (sine ? std::sin(shape.m * angle) : std::cos(shape.m * angle));
    }
    return values;
  };
  return result;
}

Modes rectangle_modes(const Vector2& center, Vector2 first, Vector2 second, const domain::Wall& wall, double bound) {
  if (std::abs(first.normalized().x()) < std::abs(second.normalized().x()) - kSameCosine) std::swap(first, second);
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
  const double highest = std::max(bound + kSpareShare * std::abs(bound), rows.thresholds[0] + columns.thresholds[0]);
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
  if (const std::optional<domain::Annulus> ring = as_annulus(*shape)) {
    if (wall.robin < 0) return std::nullopt;
    return round_modes(inward(ring->center), ring->inner / size, ring->outer / size, wall, bound);
  }
  const auto* polygon = std::get_if<domain::Polygon>(&*shape);
  if (polygon == nullptr || polygon->points.size() != 4 || polygon->rounding > 0) return std::nullopt;
  const Vector2 corner = inward(polygon->points[0]);
  const Vector2 first = inward(polygon->points[1]) - corner;
  const Vector2 second = inward(polygon->points[3]) - corner;
  const double misfit = (corner + first + second - inward(polygon->points[2])).norm() / (first + second).norm() +
                        std::abs(first.normalized().dot(second.normalized()));
  if (misfit > kRectangleMisfit) return std::nullopt;
  return rectangle_modes(corner + (first + second) / 2, first, second, wall, bound);
}

}  // namespace waveport::fem
