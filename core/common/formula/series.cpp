#include "core/common/formula/series.h"

namespace waveport::law {
namespace {

/// Coefficient n of F(u) by the chain rule, n F_n = Σ r u_r F′_{n−r}, which needs only the lower ones of F′.
Complex chained(const Series& slope, const Series& u, int n) {
  Complex sum = 0;
  for (int r = 1; r <= n; ++r) sum += static_cast<double>(r) * u[r] * slope[n - r];
  return sum / static_cast<double>(n);
}

Complex convolved(const Series& a, const Series& b, int n) {
  Complex sum = 0;
  for (int r = 0; r <= n; ++r) sum += a[r] * b[n - r];
  return sum;
}

}  // namespace

Series Series::constant(Complex value) const {
  Series result{std::vector<Complex>(terms.size())};
  result.terms[0] = value;
  return result;
}

Series operator+(Series a, const Series& b) {
  for (int n = 0; n < a.size(); ++n) a.terms[n] += b[n];
  return a;
}

Series operator-(Series a, const Series& b) {
  for (int n = 0; n < a.size(); ++n) a.terms[n] -= b[n];
  return a;
}

Series operator*(const Series& a, const Series& b) {
  Series result = a;
  for (int n = 0; n < a.size(); ++n) result.terms[n] = convolved(a, b, n);
  return result;
}

Series operator/(Series a, const Series& b) {
  for (int n = 0; n < a.size(); ++n) {
    for (int r = 0; r < n; ++r) a.terms[n] -= a[r] * b[n - r];
    a.terms[n] /= b[0];
  }
  return a;
}

Series composed(Complex value, const Series& slope, const Series& u) {
  Series result = u.constant(value);
  for (int n = 1; n < u.size(); ++n) result.terms[n] = chained(slope, u, n);
  return result;
}

Series riccati(Complex value, double p, double q, double r, const Series& u) {
  Series result = u.constant(value);
  Series slope = u.constant(p);
  for (int n = 1; n < u.size(); ++n) {
    slope.terms[n - 1] += q * result[n - 1] + (r == 0 ? 0 : r * convolved(result, result, n - 1));
    result.terms[n] = chained(slope, u, n);
  }
  return result;
}

Series harmonic(Complex value, Complex slope, double sign, const Series& u) {
  Series result = u.constant(value);
  Series slopes = u.constant(slope);
  for (int n = 1; n < u.size(); ++n) {
    result.terms[n] = chained(slopes, u, n);
    slopes.terms[n] = sign * chained(result, u, n);
  }
  return result;
}

/// F = uᵖ has u F′ = p F u′.
Series power(Complex value, Complex exponent, const Series& u) {
  Series result = u.constant(value);
  for (int n = 1; n < u.size(); ++n) {
    for (int r = 1; r <= n; ++r)
      result.terms[n] += (exponent * static_cast<double>(r) - static_cast<double>(n - r)) * u[r] * result[n - r];
    result.terms[n] /= static_cast<double>(n) * u[0];
  }
  return result;
}

}  // namespace waveport::law
