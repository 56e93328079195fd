#include "core/spectral/panels.h"

#include <array>
#include <cstring>

// Sanitizers cannot run the resolvers that choose among clones.
#if defined(__x86_64__) && !defined(WAVEPORT_SANITIZED) && !defined(__clang__)
#define WAVEPORT_CLONED __attribute__((target_clones("arch=x86-64-v4", "arch=x86-64-v3", "default"), flatten))
#else
#define WAVEPORT_CLONED
#endif

namespace waveport::spectral {
namespace {

using Index = std::ptrdiff_t;

/// The rows of a batch that one panel touches, gathered.
template <int kWidth>
class Work {
 public:
  /// Aligned, so that none straddles two cache lines.
  struct alignas(8 * kWidth) Row : std::array<double, kWidth> {};

  void gather(const Panel& panel, const double* x) {
    if (rows_.size() < static_cast<std::size_t>(panel.height)) rows_.resize(panel.height);
    for (Index i = 0; i < panel.height; ++i)
      std::memcpy(rows_[i].data(), x + Index{panel.rows[i]} * kWidth, sizeof(Row));
  }

  void scatter(const Panel& panel, int height, double* x) const {
    for (Index i = 0; i < height; ++i) std::memcpy(x + Index{panel.rows[i]} * kWidth, rows_[i].data(), sizeof(Row));
  }

  /// Adds kColumns columns from j on, each times its factor, to the rows from `top` to before `bottom`.
  template <int kColumns>
  void add_columns(const Panel& panel, Index j, Index top, Index bottom, const std::array<Row, kColumns>& given) {
    const Index height = panel.height;
    const double* __restrict columns = panel.values + j * height;
    double* __restrict out = rows_[0].data();
    const std::array<Row, kColumns> factors = given;  // A copy stays in registers.
    const auto update = [&](Index i, int k) {
      double sum = out[i * kWidth + k];
#pragma GCC unroll 4
      for (int c = 0; c < kColumns; ++c) sum += columns[c * height + i] * factors[c][k];
      out[i * kWidth + k] = sum;
    };
    if constexpr (kWidth == 1) {
#pragma omp simd
      for (Index i = top; i < bottom; ++i) update(i, 0);
    } else {
      for (Index i = top; i < bottom; ++i) {
#pragma omp simd
        for (int k = 0; k < kWidth; ++k) update(i, k);
      }
    }
  }

  /// The products of those columns with those rows.
  template <int kColumns>
  [[nodiscard]] std::array<Row, kColumns> dot_columns(const Panel& panel, Index j, Index top, Index bottom) const {
    const Index height = panel.height;
    const double* columns = panel.values + j * height;
    const double* in = rows_[0].data();
    std::array<Row, kColumns> sums{};
    if constexpr (kWidth == 1) {
      for (int c = 0; c < kColumns; ++c) {
        double sum = 0;
#pragma omp simd reduction(+ : sum)
        for (Index i = top; i < bottom; ++i) sum += columns[c * height + i] * in[i];
        sums[c][0] = sum;
      }
    } else {
      for (Index i = top; i < bottom; ++i) {
#pragma GCC unroll 4
        for (int c = 0; c < kColumns; ++c) {
#pragma omp simd
          for (int k = 0; k < kWidth; ++k) sums[c][k] += columns[c * height + i] * in[i * kWidth + k];
        }
      }
    }
    return sums;
  }

  Row& operator[](Index i) { return rows_[i]; }

 private:
  std::vector<Row> rows_;
};

double diagonal(const Panel& panel, Index j) { return panel.values[j * panel.height + j]; }

/// Columns are taken this many at a time, so that the rows below them are read once for them all.
constexpr int kGroup = 4;

template <int kColumns, int kWidth>
void forward_columns(const Panel& panel, Index j, Work<kWidth>& work) {
  std::array<typename Work<kWidth>::Row, kColumns> negated;
  for (int c = 0; c < kColumns; ++c) {
    const double inverse = 1 / diagonal(panel, j + c);
    for (int k = 0; k < kWidth; ++k) negated[c][k] = -(work[j + c][k] *= inverse);
    work.template add_columns<1>(panel, j + c, j + c + 1, j + kColumns, {negated[c]});
  }
  work.template add_columns<kColumns>(panel, j, j + kColumns, panel.height, negated);
}

template <int kColumns, int kWidth>
void backward_columns(const Panel& panel, Index j, Work<kWidth>& work) {
  const auto below = work.template dot_columns<kColumns>(panel, j, j + kColumns, panel.height);
  for (int c = kColumns - 1; c >= 0; --c) {
    const double inverse = 1 / diagonal(panel, j + c);
    const auto within = work.template dot_columns<1>(panel, j + c, j + c + 1, j + kColumns)[0];
    for (int k = 0; k < kWidth; ++k) work[j + c][k] = (work[j + c][k] - below[c][k] - within[k]) * inverse;
  }
}

template <int kColumns, int kWidth>
void symmetric_columns(const Panel& panel, Index j, Work<kWidth>& in, Work<kWidth>& out) {
  const auto below = in.template dot_columns<kColumns>(panel, j, j + kColumns, panel.height);
  std::array<typename Work<kWidth>::Row, kColumns> factors;
  for (int c = 0; c < kColumns; ++c) {
    factors[c] = in[j + c];
    const auto within = in.template dot_columns<1>(panel, j + c, j + c, j + kColumns)[0];
    for (int k = 0; k < kWidth; ++k) out[j + c][k] += below[c][k] + within[k];
    out.template add_columns<1>(panel, j + c, j + c + 1, j + kColumns, {factors[c]});
  }
  out.template add_columns<kColumns>(panel, j, j + kColumns, panel.height, factors);
}

template <int kWidth>
void forward(std::span<const Panel> factor, double* x) {
  Work<kWidth> work;
  for (const Panel& panel : factor) {
    work.gather(panel, x);
    Index j = 0;
    for (; j + kGroup <= panel.width; j += kGroup) forward_columns<kGroup>(panel, j, work);
    for (; j < panel.width; ++j) forward_columns<1>(panel, j, work);
    work.scatter(panel, panel.height, x);
  }
}

template <int kWidth>
void backward(std::span<const Panel> factor, double* x) {
  Work<kWidth> work;
  for (auto panel = factor.rbegin(); panel != factor.rend(); ++panel) {
    work.gather(*panel, x);
    Index end = panel->width;
    for (; end >= kGroup; end -= kGroup) backward_columns<kGroup>(*panel, end - kGroup, work);
    for (; end > 0; --end) backward_columns<1>(*panel, end - 1, work);
    work.scatter(*panel, panel->width, x);
  }
}

template <int kWidth>
void symmetric(std::span<const Panel> panels, const double* x, double* product) {
  Work<kWidth> in;
  Work<kWidth> out;
  for (const Panel& panel : panels) {
    in.gather(panel, x);
    out.gather(panel, product);
    Index j = 0;
    for (; j + kGroup <= panel.width; j += kGroup) symmetric_columns<kGroup>(panel, j, in, out);
    for (; j < panel.width; ++j) symmetric_columns<1>(panel, j, in, out);
    out.scatter(panel, panel.height, product);
  }
}

WAVEPORT_CLONED void multiply_panels(std::span<const Panel> panels, const Batch& x, Batch& product) {
  x.cols() == 1 ? symmetric<1>(panels, x.data(), product.data()) : symmetric<kBatch>(panels, x.data(), product.data());
}

WAVEPORT_CLONED void substitute(std::span<const Panel> factor, Batch& x, bool lower) {
  if (lower) return x.cols() == 1 ? forward<1>(factor, x.data()) : forward<kBatch>(factor, x.data());
  x.cols() == 1 ? backward<1>(factor, x.data()) : backward<kBatch>(factor, x.data());
}

}  // namespace

void solve_lower(std::span<const Panel> factor, Batch& x) { substitute(factor, x, true); }
void solve_upper(std::span<const Panel> factor, Batch& x) { substitute(factor, x, false); }

SymmetricPanels::SymmetricPanels(const Eigen::SparseMatrix<double>& lower, const std::vector<int>& places) {
  const int* starts = lower.outerIndexPtr();
  const int* rows = lower.innerIndexPtr();
  const auto continues = [&](int column) {
    return std::equal(rows + starts[column - 1] + 1, rows + starts[column], rows + starts[column],
                      rows + starts[column + 1]);
  };
  std::size_t row_count = 0;
  std::size_t value_count = 0;
  for (int column = 0; column < lower.cols(); ++column) {
    if (column == 0 || !continues(column)) {
      panels_.push_back({column, 0, starts[column + 1] - starts[column], nullptr, nullptr});
      row_count += panels_.back().height;
    }
    ++panels_.back().width;
    value_count += panels_.back().height;
  }
  rows_.reserve(row_count);
  values_.reserve(value_count);
  for (Panel& panel : panels_) {
    panel.rows = rows_.data() + rows_.size();
    panel.values = values_.data() + values_.size();
    for (int i = 0; i < panel.height; ++i) rows_.push_back(places[rows[starts[panel.first] + i]]);
    for (int j = 0; j < panel.width; ++j) {
      values_.resize(values_.size() + j);
      values_.insert(values_.end(), lower.valuePtr() + starts[panel.first + j],
                     lower.valuePtr() + starts[panel.first + j + 1]);
    }
  }
}

void SymmetricPanels::multiply(const Batch& x, Batch& product) const {
  product.setZero(x.rows(), x.cols());
  multiply_panels(panels_, x, product);
}

}  // namespace waveport::spectral
