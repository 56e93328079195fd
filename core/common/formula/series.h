#pragma once

#include <vector>

#include "core/common/numbers.h"

namespace waveport::law {

/// The first Taylor coefficients of a function of one variable. Operands have equally many.
struct Series {
  std::vector<Complex> terms;

  /// The constant `value`, with as many coefficients as this.
  [[nodiscard]] Series constant(Complex value) const;
  [[nodiscard]] int size() const { return count(terms); }
  Complex operator[](int order) const { return terms[order]; }
};

/// A constant of the same kind as another operand, for code that serves both numbers and series.
[[nodiscard]] inline Complex constant_like(Complex /*other*/, Complex value) { return value; }
[[nodiscard]] inline Series constant_like(const Series& other, Complex value) { return other.constant(value); }

[[nodiscard]] Series operator+(Series a, const Series& b);
[[nodiscard]] Series operator-(Series a, const Series& b);
[[nodiscard]] Series operator*(const Series& a, const Series& b);
[[nodiscard]] Series operator/(Series a, const Series& b);

/// F(u), from its value and the series of F′(u).
[[nodiscard]] Series composed(Complex value, const Series& slope, const Series& u);
/// F(u), where F′ = p + qF + rF². Such are exp, tan and tanh.
[[nodiscard]] Series riccati(Complex value, double p, double q, double r, const Series& u);
/// F(u), where F″ = sign · F. Such are sin, cos, sinh and cosh.
[[nodiscard]] Series harmonic(Complex value, Complex slope, double sign, const Series& u);
/// u to a constant power, from its value.
[[nodiscard]] Series power(Complex value, Complex exponent, const Series& u);

}  // namespace waveport::law
