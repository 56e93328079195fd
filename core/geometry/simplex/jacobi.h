#pragma once

#include <Eigen/Core>
#include <span>

namespace waveport::simplex {

/// A value followed by its gradient.
using Jet = Eigen::Vector4d;

inline Jet times(const Jet& a, const Jet& b) {
  Jet product = a[0] * b + b[0] * a;
  product[0] = a[0] * b[0];
  return product;
}

/// Fills `values[n]` with tⁿ P_n^(α,β)(x/t), a homogeneous polynomial in x and t.
inline void scaled_jacobi(double alpha, double beta, const Jet& x, const Jet& t, std::span<Jet> values) {
  if (values.empty()) return;
  values[0] = Jet::Unit(0);
  if (values.size() > 1) values[1] = ((alpha + beta + 2) * x + (alpha - beta) * t) / 2;
  const Jet t_squared = times(t, t);
  for (std::size_t i = 2; i < values.size(); ++i) {
    const auto n = static_cast<double>(i);
    const double c = 2 * n + alpha + beta;
    const double scale = 1 / (2 * n * (c - n) * (c - 2));
    const Jet linear = scale * (c - 1) * (c * (c - 2) * x + (alpha * alpha - beta * beta) * t);
    values[i] = times(linear, values[i - 1]) -
                2 * scale * (n + alpha - 1) * (n + beta - 1) * c * times(t_squared, values[i - 2]);
  }
}

}  // namespace waveport::simplex
