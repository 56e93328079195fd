#include "core/scattering/reduced_basis/loops.h"

#include "core/common/cloned.h"

namespace waveport::projected {
namespace {

// NOLINTBEGIN(modernize-avoid-c-arrays,modernize-use-using): a template argument or `auto` would drop the attributes.
typedef double Quad __attribute__((vector_size(4 * sizeof(double)), aligned(8), may_alias));

/// Each of the four real products has a sum of its own, which hides the latency of the multipliers.
WAVEPORT_CLONED void subtract_runs(const double* columns, std::ptrdiff_t stride, const Complex* weights, int number,
                                   int top, int bottom, double* y) {
  for (int row = top; row < bottom; row += Split::kRun) {
    Quad sums[4][2] = {};
    const double* entry = columns + row;
    for (int j = 0; j < number; ++j, entry += 2 * stride) {
      const Quad* re = reinterpret_cast<const Quad*>(entry);
      const Quad* im = reinterpret_cast<const Quad*>(entry + stride);
#pragma GCC unroll 2
      for (int half = 0; half < 2; ++half) {
        sums[0][half] += re[half] * weights[j].real();
        sums[1][half] += im[half] * weights[j].imag();
        sums[2][half] += re[half] * weights[j].imag();
        sums[3][half] += im[half] * weights[j].real();
      }
    }
#pragma GCC unroll 2
    for (int half = 0; half < 2; ++half) {
      reinterpret_cast<Quad*>(y + row)[half] -= sums[0][half] - sums[1][half];
      reinterpret_cast<Quad*>(y + stride + row)[half] -= sums[2][half] + sums[3][half];
    }
  }
}
// NOLINTEND(modernize-avoid-c-arrays,modernize-use-using)

WAVEPORT_CLONED Complex sum_products(const double* a, const double* x, int top, int bottom, int stride) {
  double re = 0;
  double im = 0;
#pragma omp simd reduction(+ : re, im)
  for (int i = top; i < bottom; ++i) {
    re += a[i] * x[i] - a[stride + i] * x[stride + i];
    im += a[i] * x[stride + i] + a[stride + i] * x[i];
  }
  return {re, im};
}

WAVEPORT_CLONED void add_multiple(const double* __restrict numbers, int size, double weight, double* __restrict sum) {
#pragma omp simd
  for (int i = 0; i < size; ++i) sum[i] += weight * numbers[i];
}

WAVEPORT_CLONED void subtract_rows(const double* a, std::ptrdiff_t a_stride, int rows, const double* __restrict x,
                                   double* __restrict y, int stride) {
  for (int i = 0; i < rows; a += ++i) {
    const double* b = a + a_stride;
    const double own_re = x[i];
    const double own_im = x[stride + i];
    double re = a[i] * own_re - b[i] * own_im;
    double im = a[i] * own_im + b[i] * own_re;
#pragma omp simd reduction(+ : re, im)
    for (int j = 0; j < i; ++j) {
      re += a[j] * x[j] - b[j] * x[stride + j];
      im += a[j] * x[stride + j] + b[j] * x[j];
      y[j] -= a[j] * own_re - b[j] * own_im;
      y[stride + j] -= a[j] * own_im + b[j] * own_re;
    }
    y[i] -= re;
    y[stride + i] -= im;
  }
}

WAVEPORT_CLONED double sum_energy(const double* a, int rows, const double* x, int stride) {
  double total = 0;
  for (int i = 0; i < rows; a += ++i) {
    const double own_re = x[i];
    const double own_im = x[stride + i];
    double sum = a[i] * (own_re * own_re + own_im * own_im) / 2;
#pragma omp simd reduction(+ : sum)
    for (int j = 0; j < i; ++j) sum += a[j] * (x[j] * own_re + x[stride + j] * own_im);
    total += 2 * sum;
  }
  return total;
}

}  // namespace

void subtract_columns(const Split& a, int first, const Complex* weights, int columns, int top, int bottom, double* y) {
  subtract_runs(a.column(first), a.stride, weights, columns, top / Split::kRun * Split::kRun, bottom, y);
}

Complex dot(const double* a, const double* x, int top, int bottom, int stride) {
  return sum_products(a, x, top, bottom, stride);
}

void add_scaled(const double* numbers, int size, Complex weight, Split& sum) {
  if (weight.real() != 0) add_multiple(numbers, size, weight.real(), sum.column(0));
  if (weight.imag() != 0) add_multiple(numbers, size, weight.imag(), sum.column(0) + sum.stride);
}

void subtract_packed(const Split& a, int rows, const double* x, double* y, int stride) {
  subtract_rows(a.column(0), a.stride, rows, x, y, stride);
}

double packed_energy(const double* a, int rows, const double* x, int stride) { return sum_energy(a, rows, x, stride); }

}  // namespace waveport::projected
