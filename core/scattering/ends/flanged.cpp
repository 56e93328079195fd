// The velocity in a mouth of unit radius is a sum of (1 − r²)^ν times polynomials, where ν = −⅓ is its power at the
// rim. Their Hankel transforms are Φ_p(τ) = J_{2p+ν+1}(τ)/τ^{ν+1}. The half space and the closed modes of the pipe give
//
//     M_pq = ∫₀^∞ Φ_p Φ_q τ dτ / √(τ² − x²) + Σ 2 Φ_p(j) Φ_q(j) / (J₀(j)² √(j² − x²)),
//
// summed over the zeros j of J₁. The pipe then acts longer by l = 1/(2 Φ₀(0)² M⁻¹[0][0]), and its impedance is −ixl.
#include <Eigen/LU>
#include <cmath>
#include <vector>

#include "core/scattering/ends/mouths.h"

namespace waveport::scattering {
namespace {

constexpr double kRimPower = -1.0 / 3;
/// So many functions give l to about 1e-9 and 1e-8. Each point costs their cube.
constexpr int kFineFunctions = 14, kCoarseFunctions = 10;
/// Terms of the power series in ix. With so many, those of e^{2ix} are below rounding.
constexpr int kPowers = 52;
/// The first modes lie too near x for a power series, and keep their roots.
constexpr int kNearModes = 3;
/// The sum over modes is extrapolated from this many, and from 2, 4 and 8 times as many.
constexpr int kLeastModes = 200, kDoublings = 3;
constexpr int kEntries = kFineFunctions * kFineFunctions;

/// By Newton's method from the first term of McMahon's series.
double zero_of_j1(int n) {
  double j = (n + 1.0 / 4) * kPi;
  for (int step = 0; step < 4; ++step) j -= j1(j) / (j0(j) - j1(j) / j);
  return j;
}

/// √2 Φ_p(j)/J₀(j). The recurrence is stable upwards while the order is below j.
Eigen::VectorXd in_mode(double j) {
  Eigen::VectorXd orders(2 * kFineFunctions);
  for (int i = 0; i < orders.size(); ++i) {
    const double order = i + kRimPower + 1;
    orders[i] = i < 2 || order > j ? std::cyl_bessel_j(order, j) : 2 * (order - 1) / j * orders[i - 1] - orders[i - 2];
  }
  return orders(Eigen::seqN(0, kFineFunctions, 2)) * (std::numbers::sqrt2 / (j0(j) * std::pow(j, kRimPower + 1)));
}

/// The coefficient of (ix)^m in the integral. The kernel e^{ixR}/2πR is expanded in R, and each power of R gives one of
/// Weber and Schafheitlin's integrals.
double of_half_space(int p, int q, int m) {
  const double s = kRimPower + 1 + m / 2.0;
  double value = std::tgamma((m + 1) / 2.0) * std::tgamma(2 * s) / std::tgamma(m + 1) / std::pow(4, kRimPower + 1);
  for (int i = 0; i < p + q; ++i) value *= (1 - m) / 2.0 + i;
  return value /
         (std::tgamma(s + 0.5 + p - q) * std::tgamma(s + 0.5 + q - p) * std::tgamma(s + 0.5 + p + q + kRimPower + 1));
}

/// M as a combination of fixed matrices: a column for each power of ix, and then one for each near mode.
struct Expansion {
  Expansion() {
    for (int m = 0; m < kPowers; ++m) {
      for (int entry = 0; entry < kEntries; ++entry)
        terms(entry, m) = of_half_space(entry / kFineFunctions, entry % kFineFunctions, m);
    }
    std::vector<Eigen::VectorXd> sums;
    Eigen::VectorXd sum = Eigen::VectorXd::Zero(kEntries);
    for (int n = 1; n <= kLeastModes << kDoublings; ++n) {
      const double j = zero_of_j1(n);
      const Eigen::VectorXd parts = in_mode(j);
      const Eigen::VectorXd product = parts.lazyProduct(parts.transpose()).eval().reshaped();
      if (n <= kNearModes) {
        terms.col(kPowers + n - 1) = product;
        near[n - 1] = j;
        continue;
      }
      sum += product / j;
      if (n == kLeastModes << sums.size()) sums.push_back(sum);
      double factor = 1 / j;  // Of the binomial series in (ix/j)².
      for (int m = 2; m < kPowers && std::abs(factor) * std::pow(kMostMouthPhase, m) > kRounding / j; m += 2) {
        factor *= (1.0 - m) / m / square(j);
        terms.col(m) += factor * product;
      }
    }
    // Richardson's extrapolation. The terms fall as n^{−(2ν+3)}, times a series in 1/n.
    for (int pass = 0; pass < kDoublings; ++pass) {
      const double gain = std::exp2(2 * kRimPower + 2 + pass);
      for (int i = 0; i < kDoublings - pass; ++i) sums[i] = (gain * sums[i + 1] - sums[i]) / (gain - 1);
    }
    terms.col(0) += sums[0];
  }

  Eigen::MatrixXd terms = Eigen::MatrixXd::Zero(kEntries, kPowers + kNearModes);
  std::array<double, kNearModes> near{};
};

}  // namespace

Complex flanged_impedance(Complex x, bool is_fine) {
  static const Expansion expansion;
  static const double at_zero = 1 / (std::exp2(kRimPower + 1) * std::tgamma(kRimPower + 2));
  Eigen::VectorXcd weights(kPowers + kNearModes);
  weights[0] = 1;
  for (int m = 1; m < kPowers; ++m) weights[m] = weights[m - 1] * (kI * x);
  for (int n = 0; n < kNearModes; ++n) weights[kPowers + n] = 1.0 / std::sqrt(square(expansion.near[n]) - x * x);
  Eigen::VectorXcd entries(kEntries);
  entries.real() = expansion.terms * Eigen::VectorXd(weights.real());
  entries.imag() = expansion.terms * Eigen::VectorXd(weights.imag());
  const int size = is_fine ? kFineFunctions : kCoarseFunctions;
  const Eigen::MatrixXcd matrix = entries.reshaped(kFineFunctions, kFineFunctions).topLeftCorner(size, size);
  const Eigen::MatrixXcd column = matrix.partialPivLu().solve(Eigen::MatrixXcd::Identity(size, 1));
  return -kI * x / (2 * square(at_zero) * column(0, 0));
}

}  // namespace waveport::scattering
