#include "core/spectral/panels.h"

#include <array>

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
  using Row = std::array<double, kWidth>;

  void gather(const Panel& panel, const double* x) {
    if (rows_.size() < static_cast<std::size_t>(panel.height)) rows_.resize(panel.height);
    for (Index i = 0; i < panel.height; ++i) rows_[i] = reinterpret_cast<const Row*>(x)[panel.rows[i]];
  }

  void scatter(const Panel& panel, int height, double* x) const {
    for (Index i = 0; i < height; ++i) reinterpret_cast<Row*>(x)[panel.rows[i]] = rows_[i];
  }

  /// Adds `factor` times the part of column j that lies below the diagonal.
  void add_column(const Panel& panel, Index j, const Row factor) {
    const double* __restrict column = panel.values + j * panel.height;
    double* __restrict out = rows_[0].data();
    const Index height = panel.height;
    if constexpr (kWidth == 1) {
#pragma omp simd
      for (Index i = j + 1; i < height; ++i) out[i] += column[i] * factor[0];
    } else {
      for (Index i = j + 1; i < height; ++i) {
#pragma omp simd
        for (int k = 0; k < kWidth; ++k) out[i * kWidth + k] += column[i] * factor[k];
      }
    }
  }

  [[nodiscard]] Row dot_column(const Panel& panel, Index j) const {
    const double* column = panel.values + j * panel.height;
    const double* in = rows_[0].data();
    const Index height = panel.height;
    if constexpr (kWidth == 1) {
      double sum = 0;
#pragma omp simd reduction(+ : sum)
      for (Index i = j + 1; i < height; ++i) sum += column[i] * in[i];
      return {sum};
    } else {
      Row even{};
      Row odd{};  // Two sums, so that one's latency hides the other's.
      Index i = j + 1;
      for (; i + 1 < height; i += 2) {
#pragma omp simd
        for (int k = 0; k < kWidth; ++k) {
          even[k] += column[i] * in[i * kWidth + k];
          odd[k] += column[i + 1] * in[(i + 1) * kWidth + k];
        }
      }
      for (int k = 0; k < kWidth; ++k) even[k] += odd[k] + (i < height ? column[i] * in[i * kWidth + k] : 0);
      return even;
    }
  }

  Row& operator[](Index i) { return rows_[i]; }

 private:
  std::vector<Row> rows_;
};

double diagonal(const Panel& panel, Index j) { return panel.values[j * panel.height + j]; }

template <int kWidth>
void forward(std::span<const Panel> factor, double* x) {
  Work<kWidth> work;
  for (const Panel& panel : factor) {
    work.gather(panel, x);
    for (Index j = 0; j < panel.width; ++j) {
      const double inverse = 1 / diagonal(panel, j);
      typename Work<kWidth>::Row negated;
      for (int k = 0; k < kWidth; ++k) negated[k] = -(work[j][k] *= inverse);
      work.add_column(panel, j, negated);
    }
    work.scatter(panel, panel.height, x);
  }
}

template <int kWidth>
void backward(std::span<const Panel> factor, double* x) {
  Work<kWidth> work;
  for (auto panel = factor.rbegin(); panel != factor.rend(); ++panel) {
    work.gather(*panel, x);
    for (Index j = panel->width - 1; j >= 0; --j) {
      const double inverse = 1 / diagonal(*panel, j);
      const auto known = work.dot_column(*panel, j);
      for (int k = 0; k < kWidth; ++k) work[j][k] = (work[j][k] - known[k]) * inverse;
    }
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
    for (Index j = 0; j < panel.width; ++j) {
      const auto above = in.dot_column(panel, j);
      for (int k = 0; k < kWidth; ++k) out[j][k] += above[k] + diagonal(panel, j) * in[j][k];
      out.add_column(panel, j, in[j]);
    }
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
