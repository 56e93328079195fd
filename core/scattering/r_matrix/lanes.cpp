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
  const Index n = problem.loads;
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
  const std::size_t n = problem.loads;
  return 2 * (2 * static_cast<std::size_t>(problem.poles) + n * (n + 2 * static_cast<std::size_t>(problem.order) + 4));
}

/// With A = N + i/κ and A y = e, w = (i/κ) y. The poles' amplitudes a = C y / (E − λ) give the derivatives: order n
/// solves A y_n = −Cᵀ a_{n−1} / (E − λ) − Σ_{r≥1} z_r y_{n−r}, where z is the series of i/κ.
class Solver {
 public:
  Solver(const Problem& problem, double* scratch)
      : problem_(problem),
        n_(problem.channels),
        loads_(problem.loads),
        distances_(reinterpret_cast<Number*>(scratch)),
        amplitudes_(distances_ + problem.poles),
        matrix_(amplitudes_ + problem.poles),
        z_(matrix_ + loads_ * loads_),
        y_(z_ + n_ * (problem.order + 1)),
        row_(y_ + loads_ * (problem.order + 1)),
        scales_(reinterpret_cast<Real*>(row_ + n_)) {}

  void build(const Number& lambda, bool real) {
    for (Index m = 0; m < problem_.poles; ++m) {
      const Real distance = problem_.energies[m] - lambda.re;
      distances_[m] = real ? Number{1 / distance, Real{}} : inverse({distance, -lambda.im});
    }
    sum_poles(problem_, &distances_->re, &matrix_->re, 2);
    if (!real) sum_poles(problem_, &distances_->im, &matrix_->im, 2);
    for (Index i = 0; i < loads_; ++i) {
      for (Index j = 0; real && j <= i; ++j) matrix_[i * loads_ + j].im = Real{};
      for (Index j = 0; problem_.constant != nullptr && j <= i; ++j)
        matrix_[i * loads_ + j].re += problem_.constant[problem_.columns[i] * loads_ + problem_.columns[j]];
    }
    for (Index i = 0; i < n_; ++i) {
      const Real size = problem_.inverses != nullptr ? take_inverse(i) : invert_wavenumber(i, lambda);
      scales_[i] = larger(size, larger(lambda.re, Real{} + 1));
      matrix_[i * loads_ + i] = matrix_[i * loads_ + i] + z_[i];
    }
  }

  /// A = L D Lᵀ in place, with D inverted. Returns the growth.
  Real factorise() {
    Real growth{};
    for (Index i = 0; i < n_; ++i) {
      Number* lower = matrix_ + i * loads_;
      Real largest = norm(lower[i]);
      for (Index j = 0; j < i; ++j) {
        Number entry = lower[j];
        for (Index l = 0; l < j; ++l) subtract_product(entry, row_[l], matrix_[j * loads_ + l]);
        row_[j] = entry;
        lower[j] = entry * matrix_[j * loads_ + j];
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

  /// The fluxes y = z t + v of the channels solve A y = −v/z − N v, where the last v has only the point loads.
  void respond(Number* v) {
    for (Index i = 0; i < n_; ++i) {
      y_[i] = z_[i] * v[i];
      for (Index s = n_; s < loads_; ++s) subtract_product(y_[i], matrix_[s * loads_ + i], v[s]);
    }
    substitute(y_, 0, 0);
    for (Index i = 0; i < n_; ++i) v[i] = z_[i] * (v[i] + y_[i] * -1);
    for (Index s = n_; s < loads_; ++s) y_[s] = v[s];
    for (Index s = n_; s < loads_; ++s) {
      v[s] = Number{};
      for (Index j = 0; j < loads_; ++j) v[s] = v[s] + matrix_[j <= s ? s * loads_ + j : j * loads_ + s] * y_[j];
    }
  }

 private:
  /// Each of these sets the series of −1/z for a channel, and returns about |z|².
  Real take_inverse(Index i) {
    for (Index r = 0; r <= problem_.order; ++r)
      z_[r * n_ + i] = reinterpret_cast<const Number*>(problem_.inverses)[r * n_ + i];
    return 1 / norm(z_[i]);
  }

  Real invert_wavenumber(Index i, const Number& lambda) {
    const Number gap{lambda.re - problem_.thresholds[i], lambda.im};
    const Number over_k = inverse(upper_root(gap)) * problem_.signs[i];
    z_[i] = {-over_k.im, over_k.re};
    for (Index r = 1; r <= problem_.order; ++r)
      z_[r * n_ + i] =
          z_[(r - 1) * n_ + i] * over_k * over_k * ((0.5 - static_cast<double>(r)) / static_cast<double>(r));
    return larger(gap.re, -gap.re);
  }

  /// `y` is zero above `from`, and is wanted only from `wanted` on.
  void substitute(Number* y, Index from, Index wanted) const {
    for (Index i = from; i < n_; ++i) {
      Number value = y[i];
      for (Index j = from; j < i; ++j) subtract_product(value, matrix_[i * loads_ + j], y[j]);
      y[i] = value;
    }
    for (Index i = n_ - 1; i >= wanted; --i) {
      Number value = y[i] * matrix_[i * loads_ + i];
      for (Index j = i + 1; j < n_; ++j) subtract_product(value, matrix_[j * loads_ + i], y[j]);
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
        for (int r = 0; r < kRun; ++r) sums[r] = sums[r] + previous[i] * column[least(m + r, poles - 1) * loads_];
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
        for (int r = 0; r < kRun; ++r) sums[r] = sums[r] + amplitudes_[m] * problem_.traces[m * loads_ + columns[r]];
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
  Index n_, loads_;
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

void respond(const Problem& problem, const double* re, int sides, double* scratch, double* loads, double* growth) {
  Solver solver(problem, scratch);
  solver.build({*reinterpret_cast<const Real*>(re), Real{}}, true);
  *reinterpret_cast<Real*>(growth) = solver.factorise();
  for (Index side = 0; side < sides; ++side) solver.respond(reinterpret_cast<Number*>(loads) + side * problem.loads);
}

}  // namespace

const Kernel WAVEPORT_KERNEL{WAVEPORT_KERNEL_NAME, kWidth, pole_sum, solve, respond, scratch_size};

}  // namespace waveport::scattering::lanes
// NOLINTEND(modernize-avoid-c-arrays)
