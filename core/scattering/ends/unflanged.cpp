// The reflection is −e^Λ, with
//
//     Λ = (2i/π) [∫₀^{π/2} log K(x sin θ) dθ / sin θ − x ∫₀^∞ log(2 I₁K₁)(y) dy / (y √(y² + x²))],     K = πi J₁H₁.
#include <cmath>
#include <vector>

#include "core/scattering/ends/mouths.h"

namespace waveport::scattering {
namespace {

/// The steps of the tanh-sinh rule in θ, and of the trapezoidal rule in log y. The coarse ones are longer by the last
/// factor. These reach about 1e-11.
constexpr double kAngleStep = 0.125, kLogStep = 0.2, kCoarseStretch = 1.25;
/// Each rule stops where its terms are below rounding.
constexpr double kFirstAngle = -2.2, kLastAngle = 3.1, kFirstLog = -27, kLastLog = 29;
/// Below and above these values of y, the first terms of its expansions give 2 I₁K₁ to rounding.
constexpr double kSmallArgument = 3e-4, kLargeArgument = 600;

struct Node {
  double place, weight;
};

double log_of_product(double y) {
  if (y < kSmallArgument) return square(y) * ((std::log(y / 2) + std::numbers::egamma) / 2 - 1.0 / 8);
  if (y > kLargeArgument) return std::log((1 - 3 / (8 * square(y))) / y);
  return std::log(2 * std::cyl_bessel_i(1.0, y) * std::cyl_bessel_k(1.0, y));
}

struct Rules {
  explicit Rules(double stretch) {
    for (int i = 0; kFirstAngle + i * stretch * kAngleStep < kLastAngle; ++i) {
      const double t = kFirstAngle + i * stretch * kAngleStep;
      const double growth = std::exp(kPi * std::sinh(t));
      const double sine = std::sin(kPi / 2 * growth / (1 + growth));
      sines.push_back({sine, stretch * kAngleStep * square(kPi / (1 + growth)) / 2 * std::cosh(t) * growth / sine});
    }
    for (int i = 0; kFirstLog + i * stretch * kLogStep < kLastLog; ++i) {
      const double y = std::exp(kFirstLog + i * stretch * kLogStep);
      squares.push_back({square(y), stretch * kLogStep * log_of_product(y)});
    }
  }

  std::vector<Node> sines, squares;
};

/// By the power series of J₁ and Y₁. The phase of K rises about as w does, so that much is kept out of the logarithm.
Complex log_kernel(Complex w) {
  const Complex quarter = w * w / 4.0;
  Complex term = 1;
  Complex bessel = 0;   // 2J₁/w.
  Complex digamma = 0;  // The same series, with ψ(n + 1) + ψ(n + 2) in each term.
  double psi = 1 - 2 * std::numbers::egamma;
  for (int n = 1; std::norm(term) > square(kRounding); ++n) {
    bessel += term;
    digamma += psi * term;
    term *= quarter * (-1.0 / (n * (n + 1)));
    psi += 1.0 / n + 1.0 / (n + 1);
  }
  const Complex kernel = bessel * (1.0 + quarter * (digamma + bessel * (kI * kPi - std::log(quarter))));
  return std::log(kernel * std::polar(1.0, -w.real())) + kI * w.real();
}

}  // namespace

Complex unflanged_impedance(Complex x, bool is_fine) {
  static const Rules fine(1);
  static const Rules coarse(kCoarseStretch);
  if (x == 0.0) return 0;
  const Rules& rules = is_fine ? fine : coarse;
  Complex inner = 0;
  for (const auto& [sine, weight] : rules.sines) inner += weight * log_kernel(x * sine);
  Complex outer = 0;
  for (const auto& [y_squared, weight] : rules.squares) outer += weight / std::sqrt(y_squared + x * x);
  return -std::tanh(kI / kPi * (inner - x * outer));
}

}  // namespace waveport::scattering
