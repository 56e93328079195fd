#pragma once

#include <cstddef>
#include <vector>

#include "core/common/numbers.h"

namespace waveport::projected {

// The loops in which a small complex system spends its time. They are our own because the server would take longer to
// load the BLAS than to answer most queries.

/// A complex matrix by columns, with the real and the imaginary parts apart, so that vector registers can take them.
/// Columns are padded with zeros to whole runs.
struct Split {
  static constexpr int kRun = 8;

  Split() = default;
  Split(int rows, int columns)
      : stride((rows + kRun - 1) / kRun * kRun), numbers(2 * static_cast<std::size_t>(stride) * columns) {}

  [[nodiscard]] double* column(int j) { return numbers.data() + 2 * static_cast<std::ptrdiff_t>(stride) * j; }
  [[nodiscard]] const double* column(int j) const {
    return numbers.data() + 2 * static_cast<std::ptrdiff_t>(stride) * j;
  }
  [[nodiscard]] Complex operator()(int i, int j) const { return {column(j)[i], column(j)[stride + i]}; }
  void set(int i, int j, Complex value) {
    column(j)[i] = value.real();
    column(j)[stride + i] = value.imag();
  }

  int stride = 0;  ///< From a column's real parts to its imaginary ones.
  std::vector<double> numbers;
};

/// The place of an entry of a symmetric matrix whose lower triangle is packed row by row. A matrix that gains rows
/// keeps its entries in their places.
constexpr int packed(int i, int j) { return i >= j ? i * (i + 1) / 2 + j : j * (j + 1) / 2 + i; }

/// y −= Σ weights[j] · column (first + j) of a, from the run that holds the row `top` to the one that holds `bottom`
/// − 1.
void subtract_columns(const Split& a, int first, const Complex* weights, int columns, int top, int bottom, double* y);

/// Σ a_i x_i over the rows from `top` to before `bottom`, for single columns.
[[nodiscard]] Complex dot(const double* a, const double* x, int top, int bottom, int stride);

/// One column of `sum` gains `weight` times so many real numbers.
void add_scaled(const double* numbers, int size, Complex weight, Split& sum);

/// y −= A x, for single columns, and a packed A of so many rows.
void subtract_packed(const Split& a, int rows, const double* x, double* y, int stride);

/// xᴴ A x, for a real packed A.
[[nodiscard]] double packed_energy(const double* a, int rows, const double* x, int stride);

}  // namespace waveport::projected
