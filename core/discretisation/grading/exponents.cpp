#include "core/discretisation/grading/exponents.h"

#include <Eigen/LU>

#include "core/common/bracket.h"
#include "core/common/numbers.h"

namespace waveport::mesh {
namespace {

/// A cusp has no least exponent. Its terms are as smooth as those of this angle.
constexpr double kLeastAngle = 1e-3;

/// Prüfer's angle φ, with tan φ = αΘ/Θ′, after the last sector. It turns by α times the angle of each sector, keeps its
/// quadrant at an interface, and rises with α.
double phase_after(std::span<const Sector> sectors, double exponent, double phase) {
  for (int i = 0; i < count(sectors); ++i) {
    if (i > 0) {
      const double whole_turns = kPi * std::round(phase / kPi);
      const double rest = phase - whole_turns;
      phase =
          whole_turns + std::atan2(sectors[i].stiffness * std::sin(rest), sectors[i - 1].stiffness * std::cos(rest));
    }
    phase += exponent * sectors[i].angle;
  }
  return phase;
}

/// The α at which the phase goes from `start` to `end`. An interface moves it by less than a quarter turn.
double exponent_for(std::span<const Sector> sectors, double start, double end) {
  double angle = 0;
  for (const Sector& sector : sectors) angle += sector.angle;
  if (angle < kLeastAngle) return (end - start) / kLeastAngle;
  return bracketed_root([&](double exponent) { return phase_after(sectors, exponent, start) - end; }, 0,
                        (end - start + count(sectors) * kPi / 2) / angle);
}

/// The trace, less 2, of the matrix that takes (Θ, aΘ′/α) once round. Θ is periodic where that is 0.
double misclosure(std::span<const Sector> sectors, double exponent) {
  Eigen::Matrix2d round = Eigen::Matrix2d::Identity();
  for (const auto& [angle, stiffness] : sectors) {
    const double cosine = std::cos(exponent * angle);
    const double sine = std::sin(exponent * angle);
    round = Eigen::Matrix2d{{cosine, sine / stiffness}, {-stiffness * sine, cosine}} * round;
  }
  return round.trace() - 2;
}

}  // namespace

Sector sector_between(const Eigen::Vector2d& first, const Eigen::Vector2d& second, const Eigen::Matrix2d& stiffness) {
  const double root = std::sqrt(stiffness.determinant());
  const double area = std::abs(first.x() * second.y() - first.y() * second.x());
  return {std::atan2(area / root, first.dot(stiffness.inverse() * second)), root};
}

std::array<double, 2> wedge_exponents(std::span<const Sector> sectors, bool starts_dirichlet, bool ends_dirichlet) {
  const double start = starts_dirichlet ? 0 : kPi / 2;
  const double end = start + (starts_dirichlet == ends_dirichlet ? kPi : kPi / 2);
  return {exponent_for(sectors, start, end), exponent_for(sectors, start, end + kPi)};
}

/// The second exponent with Θ = 0 on a ray lies between the periodic pair, and the first and third lie outside it
/// (Floquet's theory of Hill's equation).
std::array<double, 2> junction_exponents(std::span<const Sector> sectors) {
  const double between = exponent_for(sectors, 0, 2 * kPi);
  const auto error = [&](double exponent) { return misclosure(sectors, exponent); };
  const auto root_towards = [&](double outside) {
    // `between` may be one of the pair itself, so the gap is entered from beside it, if it is open on that side.
    constexpr double kStep = 1e-6;
    const double inside = std::lerp(between, outside, kStep);
    return error(inside) > 0 ? bracketed_root(error, inside, outside) : between;
  };
  return {root_towards(exponent_for(sectors, 0, kPi)), root_towards(exponent_for(sectors, 0, 3 * kPi))};
}

}  // namespace waveport::mesh
