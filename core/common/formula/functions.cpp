#include "core/common/formula/functions.h"

#include <algorithm>
#include <array>

namespace waveport::law {
namespace {

using S = const Series&;

/// Whole powers up to this are products, which are exact at 0 and have no branch cut.
constexpr double kMostProducts = 16;
/// The continued fraction has converged this many levels past |x|, and is never taken deeper than the second number.
constexpr double kSpareLevels = 24;
constexpr double kMostLevels = 4000;
/// The series of a rectangle has so many terms past 2|x|. The integral for the rest has Euler and Maclaurin's factor.
constexpr double kSpareTerms = 24, kMidpointShare = 5.0 / 6;

/// Makes −0 into +0, which puts a negative number above the cut.
Complex above(Complex z) { return {z.real(), z.imag() + 0.0}; }

bool is_small_integer(Complex z) {
  return z.imag() == 0 && z.real() == std::round(z.real()) && std::abs(z.real()) <= kMostProducts;
}

template <typename Number>
Number repeated_product(const Number& base, double exponent) {
  Number result = constant_like(base, 1);
  for (int i = 0; i < std::abs(exponent); ++i) result = result * base;
  return exponent < 0 ? constant_like(base, 1) / result : result;
}

Complex raised(Complex base, Complex exponent) {
  if (is_small_integer(exponent)) return repeated_product(base, exponent.real());
  if (base.imag() == 0 && exponent.imag() == 0 && (base.real() >= 0 || exponent.real() == std::round(exponent.real())))
    return std::pow(base.real(), exponent.real());
  return std::exp(exponent * std::log(above(base)));
}

Series logarithm(Complex value, S u, double base = 1) { return composed(value, u.constant(1 / base) / u, u); }

Series raised(Complex value, S base, S exponent) {
  if (exponent.terms != exponent.constant(exponent[0]).terms)
    return riccati(value, 0, 1, 0, exponent * logarithm(std::log(above(base[0])), base));
  return is_small_integer(exponent[0]) ? repeated_product(base, exponent[0].real()) : power(value, exponent[0], base);
}

/// x J_{n−1}/J_n = 2n − x² / (x J_n/J_{n+1}), by the recurrence of Bessel's functions.
template <typename Number>
Number bessel_fraction(const Number& squared, Complex size) {
  const double levels = std::min(kMostLevels, std::sqrt(std::abs(size)) + kSpareLevels);
  int n = static_cast<int>(levels);
  Number ratio = constant_like(squared, 2 * n);
  while (--n >= 2) ratio = constant_like(squared, 2 * n) - squared / ratio;
  return ratio;
}

Complex root_of(Complex z) { return std::sqrt(z); }
Series root_of(S u) { return power(std::sqrt(u[0]), 0.5, u); }
Complex tanh_of(Complex z) { return std::tanh(z); }
Series tanh_of(S u) { return riccati(std::tanh(u[0]), 1, 0, -1, u); }

/// Σ 2x² tanh(rq) / (A² q³ r), with A = (n + ½)π and q² = A² − x². Past A = |x| its terms fall as A⁻⁵, and an integral
/// stands for the last of them.
template <typename Number>
Number rectangle_series(const Number& squared, Complex size, double ratio) {
  const auto constant = [&](double value) { return constant_like(squared, value); };
  const int terms = static_cast<int>(std::min(kMostLevels, 2 * std::sqrt(std::abs(size)) + kSpareTerms));
  const double last = square(terms * kPi);
  Number sum = (constant(1 / kPi - kMidpointShare * kPi / last) + squared * constant(1 / (kPi * last))) *
               constant(1 / (4 * square(last)));
  for (int n = terms - 1; n >= 0; --n) {
    const Number area = constant(square((n + 0.5) * kPi));
    const Number q = root_of(area - squared);
    sum = sum + tanh_of(q * constant(ratio)) / (area * q * q * q);
  }
  return sum * squared * constant(2 / ratio);
}

Series conjugate(Series u) {
  for (Complex& term : u.terms) term = std::conj(term);
  return u;
}

/// F(u), where F′ = 1/G(F) and G(F(u)) = √(constant + sign · u²) has the value `root`.
Series inverse(Complex value, Complex root, double constant, double sign, S u) {
  return composed(value, power(1.0 / root, -0.5, u.constant(constant) + u.constant(sign) * u * u), u);
}

/// The argument of x + iy, for real series.
Series angle(Complex value, S y, S x) {
  Series result = logarithm(0, x + x.constant(kI) * y);
  for (Complex& term : result.terms) term = term.imag();
  result.terms[0] = value;
  return result;
}

// Each row has the real value, the complex value, and then the series given the value v.
#define WAVEPORT_FUNCTION(name, arguments, real, number, series)                               \
  Function {                                                                                   \
    name, arguments, [](double a, [[maybe_unused]] double b) -> double { return real; },       \
        [](Complex a, [[maybe_unused]] Complex b) -> Complex { return number; },               \
        []([[maybe_unused]] Complex v, S a, [[maybe_unused]] S b) -> Series { return series; } \
  }

/// The documented functions start at `abs`.
constexpr std::array kFunctions{
    WAVEPORT_FUNCTION("+", 2, a + b, a + b, a + b),
    WAVEPORT_FUNCTION("-", 2, a - b, a - b, a - b),
    WAVEPORT_FUNCTION("*", 2, (a * b), (a * b), (a * b)),
    WAVEPORT_FUNCTION("/", 2, a / b, a / b, a / b),
    WAVEPORT_FUNCTION("negative", 1, -a, Complex() - a, a.constant(0) - a),
    WAVEPORT_FUNCTION("bessel", 1, bessel_fraction(Complex(a), a).real(), bessel_fraction(a, a),
                      bessel_fraction(a, a[0])),
    WAVEPORT_FUNCTION("rectangle", 2, rectangle_series(Complex(a), a, b).real(), rectangle_series(a, a, b.real()),
                      rectangle_series(a, a[0], b[0].real())),
    WAVEPORT_FUNCTION("abs", 1, std::abs(a), std::abs(a), power(v, 0.5, (a * conjugate(a)))),
    WAVEPORT_FUNCTION("acos", 1, std::acos(a), std::acos(above(a)), inverse(v, -std::sin(v), 1, -1, a)),
    WAVEPORT_FUNCTION("acosh", 1, std::acosh(a), std::acosh(above(a)), inverse(v, std::sinh(v), -1, 1, a)),
    WAVEPORT_FUNCTION("asin", 1, std::asin(a), std::asin(above(a)), inverse(v, std::cos(v), 1, -1, a)),
    WAVEPORT_FUNCTION("asinh", 1, std::asinh(a), std::asinh(a), inverse(v, std::cosh(v), 1, 1, a)),
    WAVEPORT_FUNCTION("atan", 1, std::atan(a), std::atan(a), composed(v, a.constant(1) / (a.constant(1) + a * a), a)),
    WAVEPORT_FUNCTION("atan2", 2, std::atan2(a, b), std::atan2(a.real(), b.real()), angle(v, a, b)),
    WAVEPORT_FUNCTION("atanh", 1, std::atanh(a), std::atanh(above(a)),
                      composed(v, a.constant(1) / (a.constant(1) - a * a), a)),
    WAVEPORT_FUNCTION("ceil", 1, std::ceil(a), std::ceil(a.real()), a.constant(v)),
    WAVEPORT_FUNCTION("cos", 1, std::cos(a), std::cos(a), harmonic(v, -std::sin(a[0]), -1, a)),
    WAVEPORT_FUNCTION("cosh", 1, std::cosh(a), std::cosh(a), harmonic(v, std::sinh(a[0]), 1, a)),
    WAVEPORT_FUNCTION("exp", 1, std::exp(a), std::exp(a), riccati(v, 0, 1, 0, a)),
    WAVEPORT_FUNCTION("floor", 1, std::floor(a), std::floor(a.real()), a.constant(v)),
    WAVEPORT_FUNCTION("hypot", 2, std::hypot(a, b), std::sqrt(above(a* a + b * b)), power(v, 0.5, (a * a) + (b * b))),
    WAVEPORT_FUNCTION("ln", 1, std::log(a), std::log(above(a)), logarithm(v, a)),
    WAVEPORT_FUNCTION("log", 1, std::log(a), std::log(above(a)), logarithm(v, a)),
    WAVEPORT_FUNCTION("log10", 1, std::log10(a), std::log10(above(a)), logarithm(v, a, std::numbers::ln10)),
    WAVEPORT_FUNCTION("log2", 1, std::log2(a), std::log(above(a)) / std::numbers::ln2,
                      logarithm(v, a, std::numbers::ln2)),
    WAVEPORT_FUNCTION("max", 2, std::max(a, b), b.real() > a.real() ? b : a, v == a[0] ? a : b),
    WAVEPORT_FUNCTION("min", 2, std::min(a, b), b.real() < a.real() ? b : a, v == a[0] ? a : b),
    WAVEPORT_FUNCTION("pow", 2, std::pow(a, b), raised(a, b), raised(v, a, b)),
    WAVEPORT_FUNCTION("sign", 1, (a > 0) - (a < 0), a.real() == 0 ? 0 : std::copysign(1.0, a.real()), a.constant(v)),
    WAVEPORT_FUNCTION("sin", 1, std::sin(a), std::sin(a), harmonic(v, std::cos(a[0]), -1, a)),
    WAVEPORT_FUNCTION("sinh", 1, std::sinh(a), std::sinh(a), harmonic(v, std::cosh(a[0]), 1, a)),
    WAVEPORT_FUNCTION("sqrt", 1, std::sqrt(a), std::sqrt(above(a)), power(v, 0.5, a)),
    WAVEPORT_FUNCTION("tan", 1, std::tan(a), std::tan(a), riccati(v, 1, 0, 1, a)),
    WAVEPORT_FUNCTION("tanh", 1, std::tanh(a), std::tanh(a), riccati(v, 1, 0, -1, a)),
};

#undef WAVEPORT_FUNCTION

}  // namespace

const Function* find_function(std::string_view name) {
  const auto* found = std::ranges::find(kFunctions, name, &Function::name);
  return found == kFunctions.end() ? nullptr : found;
}

std::vector<std::string> documented_functions() {
  std::vector<std::string> names;
  for (const Function* row = find_function("abs"); row != kFunctions.end(); ++row) names.emplace_back(row->name);
  return names;
}

}  // namespace waveport::law
