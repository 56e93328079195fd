#pragma once

#include <complex>
#include <iterator>
#include <limits>
#include <numbers>
#include <utility>

namespace waveport {

using Complex = std::complex<double>;

inline constexpr double kPi = std::numbers::pi;
inline constexpr double kInfinity = std::numeric_limits<double>::infinity();
inline constexpr double kRounding = std::numeric_limits<double>::epsilon();
inline constexpr Complex kI{0, 1};
/// The least normal number, which keeps a divisor off 0.
inline constexpr double kTiny = std::numeric_limits<double>::min();
/// The tolerance of a plane domain, unless a request names another.
inline constexpr double kDefaultTolerance = 1e-8;

constexpr double square(double x) { return x * x; }

inline bool is_finite(Complex z) { return std::isfinite(z.real()) && std::isfinite(z.imag()); }

/// A container's size as the int that indices are.
constexpr int count(const auto& items) { return static_cast<int>(std::size(items)); }

}  // namespace waveport
