#include "core/studies/resonances/contour.h"

#include <array>

namespace waveport::resonance {
namespace {

/// Over one step: the most that f′/f may change, times the step; that the trapezoidal rule may miss the change in log f
/// by; and that log f may change by. The first is a third of what one zero would cause, and the last is below a whole
/// turn. Larger values take fewer points, and leave less margin.
constexpr double kMostBend = 1.4;
constexpr double kMostMismatch = 0.2;
constexpr double kMostChange = 6;
/// A step that must be shorter than this share of the box shows a zero on the contour.
constexpr double kLeastStep = 1e-8;
/// A contour that takes more steps is following noise.
constexpr int kMostContourSteps = 40'000;

}  // namespace

const LogValue& Contours::at(Complex z) {
  const std::pair key(z.real(), z.imag());
  const auto known = samples_.find(key);
  return known != samples_.end() ? known->second : samples_.emplace(key, f_(z)).first->second;
}

bool Contours::follow(Complex from, Complex to, Integrals& integrals) {
  const LogValue& start = at(from);
  const LogValue& end = at(to);
  if (!is_finite(start.log + start.slope + end.log + end.slope) || --integrals.steps_left < 0) return false;
  const Complex step = to - from;
  const Complex predicted = (start.slope + end.slope) / 2.0 * step;
  Complex change = end.log - start.log;
  change += 2 * kPi * kI * std::round((predicted - change).imag() / (2 * kPi));
  const Complex bend = (end.slope - start.slope) * step;
  if (std::abs(bend) <= kMostBend && std::abs(change - predicted) <= kMostMismatch &&
      std::abs(predicted) <= kMostChange) {
    integrals.change += change;
    // ∫ (z − c) f′/f dz with f′/f linear over the step, since ∫ t² dt = 1/12 from −½ to ½.
    constexpr double kSecondMoment = 1.0 / 12;
    integrals.moment += ((from + to) / 2.0 - integrals.center) * change + kSecondMoment * step * bend;
    return true;
  }
  if (std::abs(step) <= integrals.least_step) return false;
  const Complex middle = (from + to) / 2.0;
  return follow(from, middle, integrals) && follow(middle, to, integrals);
}

std::optional<Winding> Contours::winding(const Box& box) {
  const double least_step =
      std::max(kLeastStep * std::min(box.width(), box.height()), 4 * kRounding * std::abs(box.center()));
  Integrals integrals{0, 0, box.center(), least_step, kMostContourSteps};
  const std::array<Complex, 4> corners{
      box.low, {box.high.real(), box.low.imag()}, box.high, {box.low.real(), box.high.imag()}};
  for (int side = 0; side < 4; ++side) {
    const Complex middle = (corners[side] + corners[(side + 1) % 4]) / 2.0;
    if (!follow(corners[side], middle, integrals) || !follow(middle, corners[(side + 1) % 4], integrals)) {
      return std::nullopt;
    }
  }
  const double turns = std::round(integrals.change.imag() / (2 * kPi));
  if (turns < 0) return std::nullopt;
  return Winding{static_cast<int>(turns), integrals.moment / (2 * kPi * kI) + turns * box.center()};
}

}  // namespace waveport::resonance
