#include "core/discretisation/fem/modes.h"

#include "core/common/bracket.h"
#include "core/common/numbers.h"
#include "core/geometry/simplex/quadrature.h"

namespace waveport::fem {
namespace {

using domain::Wall;

/// A rule of this degree integrates a mode's square to rounding over two radians of it.
constexpr int kNormDegree = 24;

/// The solution of −ν″ = μν that meets the wall's condition at x = 0, and is positive just after it.
struct Shot {
  Wall wall;
  double mu;
  double length;

  /// (ν, ν′), scaled so that a growing solution does not overflow within `length`.
  [[nodiscard]] std::pair<double, double> at(double x) const {
    const double q = std::sqrt(std::abs(mu));
    double even = std::cos(q * x);
    double odd = q == 0 ? x : std::sin(q * x) / q;
    if (mu < 0) {
      const double growth = std::exp(q * (x - length));
      even = growth * (1 + std::exp(-2 * q * x)) / 2;
      odd = -growth * std::expm1(-2 * q * x) / (2 * q);
    }
    if (wall.dirichlet) return {odd, even};
    return {even + wall.robin * odd, wall.robin * even - mu * odd};
  }

  /// Prüfer's angle, tan θ = ν / (length · ν′), at the far side. It rises with μ, by π for each mode.
  [[nodiscard]] double angle() const {
    const auto [value, slope] = at(length);
    const double wrapped = std::atan2(value, length * slope);
    if (mu <= 0) return wrapped < 0 ? wrapped + 2 * kPi : wrapped;
    const double q = std::sqrt(mu);
    const double phase = q * length + (wall.dirichlet ? 0 : std::atan2(q, wall.robin));  // In the same quadrant as θ.
    return wrapped + 2 * kPi * std::round((phase - wrapped) / (2 * kPi));
  }
};

/// Mode n, from 0, between two walls `length` apart.
Shot find_mode(const Wall& near, const Wall& far, double length, int n) {
  if (near.robin == 0 && far.robin == 0) {
    return {near, square((n + (near.dirichlet ? 0.5 : 0) + (far.dirichlet ? 0.5 : 0)) * kPi / length), length};
  }
  const double wanted = n * kPi + (far.dirichlet ? kPi : std::atan2(1, -far.robin * length));
  // In the signed root of μ, which keeps the relative accuracy of a small threshold.
  const auto shot = [&](double q) { return Shot{near, q * std::abs(q), length}; };
  const double lowest = 2 * std::min({near.robin, far.robin, 0.0}) - 2 / length;
  return shot(bracketed_root([&](double q) { return shot(q).angle() - wanted; }, lowest, (n + 1 + 0.5) * kPi / length));
}

double norm_of(const Shot& shot) {
  const simplex::Rule& rule = simplex::quadrature(1, kNormDegree);
  const int panels = 1 + static_cast<int>(std::sqrt(std::abs(shot.mu)) * shot.length / 2);
  const double step = shot.length / panels;
  double sum = 0;
  for (int panel = 0; panel < panels; ++panel) {
    for (int i = 0; i < count(rule.points); ++i) {
      sum += step * rule.weights[i] * square(shot.at((panel + rule.points[i][1]) * step).first);
    }
  }
  return std::sqrt(sum);
}

/// Shots are stable only towards the wall that binds waves. So like walls are shot from the middle, by parity, and
/// unlike ones from the side that binds less.
std::pair<double, std::function<double(double)>> mode_across(const mesh::Opening& opening, int n) {
  const auto& [first, second] = opening.walls;
  const double half = opening.width / 2;
  if (first == second) {
    const bool odd = n % 2 == 1;
    const Shot shot = find_mode({.dirichlet = odd}, first, half, n / 2);
    const double scale = (n / 2 % 2 == 0 ? 1 : -1) / (std::sqrt(2) * norm_of(shot));
    return {shot.mu, [=](double p) { return (odd && p > 0 ? -scale : scale) * shot.at(std::abs(p)).first; }};
  }
  const bool forward = first.dirichlet || (!second.dirichlet && first.robin > second.robin);
  const Shot shot = find_mode(forward ? first : second, forward ? second : first, opening.width, n);
  const double scale = (forward || n % 2 == 0 ? 1 : -1) / norm_of(shot);
  return {shot.mu, [=](double p) { return scale * shot.at(forward ? half + p : half - p).first; }};
}

}  // namespace

Modes strip_modes(const mesh::Opening& opening, int number) {
  Modes modes;
  std::vector<std::function<double(double)>> shapes;
  for (int n = 0; n < number; ++n) {
    auto [threshold, shape] = mode_across(opening, n);
    modes.thresholds.push_back(threshold);
    shapes.push_back(std::move(shape));
  }
  modes.at = [shapes](double p, double /*q*/) {
    Eigen::VectorXd values(count(shapes));
    for (int n = 0; n < count(shapes); ++n) values[n] = shapes[n](p);
    return values;
  };
  return modes;
}

}  // namespace waveport::fem
