#include "core/scattering/ends/bessel.h"

namespace waveport::scattering {
namespace {

/// The power series of K_0 loses the factor e^{|w| + Re w} to cancellation, and is used while the exponent is below
/// this. Past it the recurrence takes fewer than a hundred terms.
constexpr double kMostCancellation = 4;

/// H_0(x) is a multiple of K_0(−ix) in the plane, and of K_½(−ix)/√x in space.
DecayingWave<Complex> lowest_wave(int dimension, Complex x) {
  if (dimension == 3) return {-0.5, 1};
  const Complex w = -kI * x;
  if (!(std::abs(w) + w.real() < kMostCancellation)) return decaying_wave(w, Complex(1.0 / 4), 0);
  Complex weight = -std::log(w / 2.0) - std::numbers::egamma;
  Complex term = 1;
  Complex value = weight;
  Complex slope = -1;
  for (int m = 1; m < std::abs(w) || std::abs(term) > square(kRounding); ++m) {
    term *= w * w / (4.0 * m * m);
    weight += 1.0 / m;
    value += weight * term;
    slope += (2.0 * m * weight - 1.0) * term;
  }
  return {slope / value + w + 0.5, value * std::exp(w) * std::sqrt(2.0 * w / kPi)};
}

Complex lowest_ratio(int dimension, Complex x) { return 0.5 - kI * x - lowest_wave(dimension, x).slope; }

/// The recurrence is stable upwards, as H_n grows.
template <typename Number>
std::vector<Number> raised(const Hankel& hankel, const Number& x, Number lowest) {
  std::vector<Number> ratios{std::move(lowest)};
  ratios.reserve(hankel.degree + 1);
  const Number squared = x * x;
  for (int n = 1; n <= hankel.degree; ++n)
    ratios.push_back(law::constant_like(x, 2 * n + hankel.dimension - 2) - squared / ratios.back());
  return ratios;
}

}  // namespace

std::vector<Complex> Hankel::ratios(Complex x) const { return raised(*this, x, lowest_ratio(dimension, x)); }

std::vector<law::Series> Hankel::ratios(const law::Series& x) const {
  if (dimension == 3) return raised(*this, x, x.constant(1) - x.constant(kI) * x);
  // s_0 solves Riccati's equation x s′ = x² + s², and each pass makes one more coefficient right.
  law::Series lowest = x.constant(lowest_ratio(dimension, x[0]));
  for (int pass = 1; pass < x.size(); ++pass) lowest = composed(lowest[0], x + lowest * lowest / x, x);
  return raised(*this, x, std::move(lowest));
}

std::vector<Complex> Hankel::regular_ratios(Complex x) const {
  // The recurrence is stable downwards, and forgets its start within so many degrees past 3|x|/2.
  constexpr int kRunUp = 30;
  std::vector<Complex> ratios(degree + 1);
  Complex ratio = 0;
  for (int n = std::max(degree, static_cast<int>(3 * std::abs(x) / 2)) + kRunUp; n > 0; --n) {
    ratio = x * x / (2.0 * n + dimension - 2 - ratio);
    if (n <= degree + 1) ratios[n - 1] = ratio;
  }
  return ratios;
}

Eigen::VectorXcd Hankel::outward(Complex kappa, double from, double to) const {
  const std::vector<Complex> inner = ratios(kappa * from);
  const std::vector<Complex> outer = ratios(kappa * to);
  Eigen::VectorXcd result(degree + 1);
  result[0] = std::pow(from / to, (dimension - 1) / 2.0) * std::exp(kI * kappa * (to - from)) *
              lowest_wave(dimension, kappa * to).scaled / lowest_wave(dimension, kappa * from).scaled;
  for (int n = 0; n < degree; ++n) result[n + 1] = result[n] * (from / to) * outer[n] / inner[n];
  return result;
}

Eigen::VectorXcd Hankel::far_field(Complex kappa, double from) const {
  const Complex x = kappa * from;
  const DecayingWave<Complex> lowest = lowest_wave(dimension, x);
  const std::vector<Complex> inner = raised(*this, x, 0.5 - kI * x - lowest.slope);
  Eigen::VectorXcd result(degree + 1);
  result[0] = std::pow(from, (dimension - 1) / 2.0) * std::exp(-kI * x) / lowest.scaled;
  for (int n = 0; n < degree; ++n) result[n + 1] = result[n] * -kI * x / inner[n];
  return result;
}

Complex Hankel::green(Complex kappa, double distance) const {
  return far_green(kappa) * lowest_wave(dimension, kappa * distance).scaled * std::exp(kI * kappa * distance) /
         std::pow(distance, (dimension - 1) / 2.0);
}

Complex Hankel::far_green(Complex kappa) const {
  return dimension == 3 ? 1 / (4 * kPi) : 0.5 / std::sqrt(-2 * kPi * kI * kappa);
}

}  // namespace waveport::scattering
