#include "core/scattering/ends/load.h"

#include <algorithm>

#include "core/scattering/ends/mouths.h"

namespace waveport::scattering {
namespace {

/// A mouth reflects the other modes too, by an amount that is not computed. So the coarse discretisation gives them
/// this impedance, which sends half of each back, and their effect shows in the error.
constexpr double kDoubtedImpedance = 1.0 / 3;
/// Cauchy's integral gives the derivatives of a mouth's impedance. For one derivative it has few points on a small
/// circle. A radius is a share of the way to a singular point, and the coarse one is shorter by the last factor.
constexpr int kFewPoints = 4, kManyPoints = 40;
constexpr double kSmallCircle = 1e-3, kLargeCircle = 0.4, kCoarseCircle = 0.8;

Complex impedance_at(const EndLoad::Mouth& mouth, Complex x) {
  return (mouth.is_flanged ? flanged_impedance : unflanged_impedance)(x, mouth.is_fine);
}

law::Series impedance_along(const EndLoad::Mouth& mouth, law::Series x) {
  const Complex center = std::exchange(x.terms[0], 0);
  const bool is_first_order = x.size() <= 2;
  const int points = is_first_order ? kFewPoints : kManyPoints + x.size();
  const double radius = std::min({std::abs(center), std::abs(kMostMouthPhase - center), 1.0}) *
                        (is_first_order ? kSmallCircle : kLargeCircle) * (mouth.is_fine ? 1 : kCoarseCircle);
  std::vector<Complex> coefficients(x.size());
  for (int j = 0; j < points; ++j) {
    const Complex step = std::polar(radius, 2 * kPi * j / points);
    Complex term = impedance_at(mouth, center + step) / static_cast<double>(points);
    for (Complex& coefficient : coefficients) coefficient += std::exchange(term, term / step);
  }
  law::Series sum = x.constant(0);
  for (int n = x.size() - 1; n >= 0; --n) sum = sum * x + x.constant(coefficients[n]);
  return sum;
}

}  // namespace

Complex EndLoad::impedance(const Channel& channel, Complex k) const {
  if (channel.mode > 1) return mouth_ && !mouth_->is_fine ? kDoubtedImpedance : 1;
  if (mouth_) return impedance_at(*mouth_, k * mouth_->radius);
  return impedance_.at((channel.threshold == 0 ? k : std::sqrt(k * k + channel.threshold)) / size_);
}

law::Series EndLoad::impedance(const Channel& channel, const law::Series& k) const {
  if (channel.mode > 1 || k.size() == 1) return k.constant(impedance(channel, k[0]));
  if (mouth_) return impedance_along(*mouth_, k * k.constant(mouth_->radius));
  const law::Series lambda = (k * k + k.constant(channel.threshold)) * k.constant(1 / square(size_));
  return impedance_.along(channel.threshold == 0 ? k * k.constant(1 / size_) : power(std::sqrt(lambda[0]), 0.5, lambda),
                          lambda);
}

/// A short circuit has no trace, and takes no power.
void EndLoad::log_derivative(const Channel& channel, std::span<const Complex> k, std::span<Complex> z) const {
  const law::Series root{{k.begin(), k.end()}};
  const law::Series zeta = impedance(channel, root);
  std::ranges::copy((zeta[0] == 0.0 ? root.constant(0) : root * root.constant(kI) / zeta).terms, z.begin());
}

}  // namespace waveport::scattering
