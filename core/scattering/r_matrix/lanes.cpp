#include "core/scattering/r_matrix/lanes.h"

// NOLINTBEGIN(modernize-avoid-c-arrays): std::array's inline members must not be compiled for this processor.
namespace waveport::scattering::lanes {
namespace {

constexpr int kWidth = WAVEPORT_LANES;
using Real = double __attribute__((vector_size(8 * kWidth), may_alias));
using Index = std::ptrdiff_t;

/// A tile of sums that fits the registers beside its operands: 32 with AVX-512, and otherwise 16.
constexpr int kTileRows = kWidth == 8 ? 4 : 2;
constexpr int kTileColumns = 4;

struct Number {
  Real re, im;
};

Number operator+(const Number& a, const Number& b) { return {a.re + b.re, a.im + b.im}; }
Number operator*(const Number& a, const Number& b) { return {a.re * b.re - a.im * b.im, a.re * b.im + a.im * b.re}; }
Number operator*(const Number& a, double b) { return {a.re * b, a.im * b}; }
Real norm(const Number& a) { return a.re * a.re + a.im * a.im; }
Real larger(Real a, Real b) { return a > b ? a : b; }
Index least(Index a, Index b) { return a < b ? a : b; }

void subtract_product(Number& from, const Number& a, const Number& b) {
  from.re = from.re - a.re * b.re + a.im * b.im;
  from.im = from.im - a.re * b.im - a.im * b.re;
}

Number inverse(const Number& a) {
  const Real scale = 1 / norm(a);
  return {a.re * scale, -a.im * scale};
}

Real root(Real x) {
  for (int lane = 0; lane < kWidth; ++lane) x[lane] = __builtin_sqrt(x[lane]);
  return x;
}

/// √z with a non-negative imaginary part.
Number upper_root(const Number& z) {
  const Real large = root((root(norm(z)) + larger(z.re, -z.re)) / 2);
  const Real small = larger(z.im, -z.im) / (2 * large);
  const Real re = z.re >= 0 ? large : small;
  return {z.im >= 0 ? re : -re, z.re >= 0 ? small : large};
}

/// Weights and sums are `stride` vectors apart, so that this can fill either half of complex numbers.
void sum_poles(const Problem& problem, const Real* weights, Real* sums, Index stride) {
  const Index n = problem.channels;
  for (Index top = 0; top < n; top += kTileRows) {
    for (Index left = 0; left < least(top + kTileRows, n); left += kTileColumns) {
      Index rows[kTileRows];
      Index columns[kTileColumns];
      for (int i = 0; i < kTileRows; ++i) rows[i] = problem.columns[least(top + i, n - 1)];
      for (int j = 0; j < kTileColumns; ++j) columns[j] = problem.columns[least(left + j, n - 1)];
      Real tile[kTileRows][kTileColumns] = {};
      const double* trace = problem.traces;
      for (Index m = 0; m < problem.poles; ++m, trace += n) {
#pragma GCC unroll 4
        for (int i = 0; i < kTileRows; ++i) {
          const Real weighted = weights[m * stride] * trace[rows[i]];
#pragma GCC unroll 4
          for (int j = 0; j < kTileColumns; ++j) tile[i][j] += weighted * trace[columns[j]];
        }
      }
#pragma GCC unroll 4
      for (int i = 0; i < kTileRows; ++i) {
#pragma GCC unroll 4
        for (int j = 0; j < kTileColumns; ++j) {
          if (top + i < n && left + j < n) sums[((top + i) * n + left + j) * stride] = tile[i][j];
        }
      }
    }
  }
}

void pole_sum(const Problem& problem, const double* weights, double* sums) {
  sum_poles(problem, reinterpret_cast<const Real*>(weights), reinterpret_cast<Real*>(sums), 1);
}

std::size_t scratch_size(const Problem& problem) {
  const std::size_t n = problem.channels;
  return 2 * (2 * static_cast<std::size_t>(problem.poles) + n * (n + 2 * static_cast<std::size_t>(problem.order) + 4));
}

/// With A = N + i/κ and A y = e, w = (i/κ) y. The poles' amplitudes a = C y / (E − λ) give the derivatives: order n
/// solves A y_n = −Cᵀ a_{n−1} / (E − λ) − Σ_{r≥1} z_r y_{n−r}, where z is the series of i/κ.
class Solver {
 public:
  Solver(const Problem& problem, double* scratch)
      : problem_(problem),
        n_(problem.channels),
        distances_(reinterpret_cast<Number*>(scratch)),
        amplitudes_(distances_ + problem.poles),
        matrix_(amplitudes_ + problem.poles),
        z_(matrix_ + n_ * n_),
        y_(z_ + n_ * (problem.order + 1)),
        row_(y_ + n_ * (problem.order + 1)),
        scales_(reinterpret_cast<Real*>(row_ + n_)) {}

  void build(const Number& lambda, bool real) {
    for (Index m = 0; m < problem_.poles; ++m) {
      const Real distance = problem_.energies[m] - lambda.re;
      distances_[m] = real ? Number{1 / distance, Real{}} : inverse({distance, -lambda.im});
    }
    sum_poles(problem_, &distances_->re, &matrix_->re, 2);
    if (!real) sum_poles(problem_, &distances_->im, &matrix_->im, 2);
    for (Index i = 0; i < n_; ++i) {
      for (Index j = 0; real && j <= i; ++j) matrix_[i * n_ + j].im = Real{};
      for (Index j = 0; problem_.constant != nullptr && j <= i; ++j)
        matrix_[i * n_ + j].re += problem_.constant[problem_.columns[i] * n_ + problem_.columns[j]];
      const Number gap{lambda.re - problem_.thresholds[i], lambda.im};
      const Number over_k = inverse(upper_root(gap)) * problem_.signs[i];
      z_[i] = {-over_k.im, over_k.re};
      for (Index r = 1; r <= problem_.order; ++r) {
        z_[r * n_ + i] =
            z_[(r - 1) * n_ + i] * over_k * over_k * ((0.5 - static_cast<double>(r)) / static_cast<double>(r));
      }
      scales_[i] = larger(larger(gap.re, -gap.re), larger(lambda.re, Real{} + 1));  // About |k|².
      matrix_[i * n_ + i] = matrix_[i * n_ + i] + z_[i];
    }
  }

  /// A = L D Lᵀ in place, with D inverted. Returns the growth.
  Real factorise() {
    Real growth{};
    for (Index i = 0; i < n_; ++i) {
      Number* lower = matrix_ + i * n_;
      Real largest = norm(lower[i]);
      for (Index j = 0; j < i; ++j) {
        Number entry = lower[j];
        for (Index l = 0; l < j; ++l) subtract_product(entry, row_[l], matrix_[j * n_ + l]);
        row_[j] = entry;
        lower[j] = entry * matrix_[j * n_ + j];
        const Number update = entry * lower[j];
        lower[i] = lower[i] + update * -1;
        largest += norm(update);
      }
      lower[i] = inverse(lower[i]);
      growth += largest * scales_[i];  // A sum, so that a NaN is not lost.
    }
    return root(growth);
  }

  void solve_column(Index column, Number* w) {
    const Index block = problem_.block;
    const Index first = n_ - block;
    for (Index order = 0; order <= problem_.order; ++order) {
      Number* y = y_ + order * n_;
      for (Index i = 0; i < n_; ++i) y[i] = Number{};
      if (order == 0) {
        y[first + column].re += 1;
      } else {
        load(order, y);
      }
      substitute(y, order == 0 ? first + column : 0, order == problem_.order ? first : 0);
      for (Index row = 0; row < block; ++row) {
        Number sum{};
        for (Index r = 0; r <= order; ++r) sum = sum + z_[r * n_ + first + row] * y_[(order - r) * n_ + first + row];
        w[(order * block + row) * block + column] = sum;
      }
    }
  }

 private:
  /// `y` is zero above `from`, and is wanted only from `wanted` on.
  void substitute(Number* y, Index from, Index wanted) const {
    for (Index i = from; i < n_; ++i) {
      Number value = y[i];
      for (Index j = from; j < i; ++j) subtract_product(value, matrix_[i * n_ + j], y[j]);
      y[i] = value;
    }
    for (Index i = n_ - 1; i >= wanted; --i) {
      Number value = y[i] * matrix_[i * n_ + i];
      for (Index j = i + 1; j < n_; ++j) subtract_product(value, matrix_[j * n_ + i], y[j]);
      y[i] = value;
    }
  }

  /// Advances the amplitudes to order − 1, kept already divided by E − λ, and puts the right side in `y`.
  void load(Index order, Number* y) {
    constexpr int kRun = 4;
    const Index poles = problem_.poles;
    const Number* previous = y - n_;
    for (Index m = 0; m < poles; m += kRun) {
      Number sums[kRun] = {};
      for (Index i = 0; i < n_; ++i) {
        const double* column = problem_.traces + problem_.columns[i];
#pragma GCC unroll 4
        for (int r = 0; r < kRun; ++r) sums[r] = sums[r] + previous[i] * column[least(m + r, poles - 1) * n_];
      }
#pragma GCC unroll 4
      for (int r = 0; r < kRun; ++r) {
        if (m + r >= poles) continue;
        const Number& distance = distances_[m + r];
        amplitudes_[m + r] = (sums[r] * distance + (order > 1 ? amplitudes_[m + r] : Number{})) * distance;
      }
    }
    for (Index i = 0; i < n_; i += kRun) {
      Index columns[kRun];
      for (int r = 0; r < kRun; ++r) columns[r] = problem_.columns[least(i + r, n_ - 1)];
      Number sums[kRun] = {};
      for (Index m = 0; m < poles; ++m) {
#pragma GCC unroll 4
        for (int r = 0; r < kRun; ++r) sums[r] = sums[r] + amplitudes_[m] * problem_.traces[m * n_ + columns[r]];
      }
#pragma GCC unroll 4
      for (int r = 0; r < kRun; ++r) {
        if (i + r < n_) y[i + r] = sums[r] * -1;
      }
    }
    for (Index r = 1; r <= order; ++r) {
      for (Index i = 0; i < n_; ++i) subtract_product(y[i], z_[r * n_ + i], y_[(order - r) * n_ + i]);
    }
  }

  const Problem& problem_;
  Index n_;
  Number *distances_, *amplitudes_, *matrix_, *z_, *y_, *row_;
  Real* scales_;
};

void solve(const Problem& problem, const double* re, const double* im, double* scratch, double* w, double* growth) {
  Solver solver(problem, scratch);
  solver.build({*reinterpret_cast<const Real*>(re), im != nullptr ? *reinterpret_cast<const Real*>(im) : Real{}},
               im == nullptr);
  *reinterpret_cast<Real*>(growth) = solver.factorise();
  for (Index column = 0; column < problem.block; ++column) solver.solve_column(column, reinterpret_cast<Number*>(w));
}

}  // namespace

const Kernel WAVEPORT_KERNEL{WAVEPORT_KERNEL_NAME, kWidth, pole_sum, solve, scratch_size};

}  // namespace waveport::scattering::lanes
// NOLINTEND(modernize-avoid-c-arrays)
