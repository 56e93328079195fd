#include "core/spectral/panels.h"

#include <array>
#include <cstring>

#include "core/spectral/cloned.h"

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
    static constexpr Row kLeftOut{};
    for (Index i = 0; i < panel.height; ++i) {
      std::memcpy(rows_[i].data(), panel.rows[i] < 0 ? kLeftOut.data() : x + Index{panel.rows[i]} * kWidth,
                  sizeof(Row));
    }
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

/// Columns are taken this many at a time, so that the rows below them are read once for them all.
constexpr int kGroup = 4;

template <int kColumns, int kWidth>
void forward_columns(const Panel& panel, Index j, Work<kWidth>& work) {
  std::array<typename Work<kWidth>::Row, kColumns> negated;
  for (int c = 0; c < kColumns; ++c) {
    for (int k = 0; k < kWidth; ++k) negated[c][k] = -work[j + c][k];
    work.template add_columns<1>(panel, j + c, j + c + 1, j + kColumns, {negated[c]});
  }
  work.template add_columns<kColumns>(panel, j, j + kColumns, panel.height, negated);
}

template <int kColumns, int kWidth>
void backward_columns(const Panel& panel, Index j, Work<kWidth>& work) {
  const auto below = work.template dot_columns<kColumns>(panel, j, j + kColumns, panel.height);
  for (int c = kColumns - 1; c >= 0; --c) {
    const auto within = work.template dot_columns<1>(panel, j + c, j + c + 1, j + kColumns)[0];
    for (int k = 0; k < kWidth; ++k) work[j + c][k] -= below[c][k] + within[k];
  }
}

template <int kWidth>
void divide_by_pivots(const Panel& panel, Work<kWidth>& work) {
  for (Index j = 0; j < panel.width; ++j) {
    const double diagonal = panel.pivots[j];
    const double beside = panel.pivots[panel.width + j];
    if (beside == 0) {
      for (int k = 0; k < kWidth; ++k) work[j][k] *= diagonal;
      continue;
    }
    for (int k = 0; k < kWidth; ++k) {
      const double upper = work[j][k];
      work[j][k] = diagonal * upper + beside * work[j + 1][k];
      work[j + 1][k] = beside * upper + panel.pivots[j + 1] * work[j + 1][k];
    }
    ++j;
  }
}

template <int kWidth>
void forward(std::span<const Panel> factor, std::span<Batch* const> batches) {
  Work<kWidth> work;
  for (const Panel& panel : factor) {
    for (Batch* x : batches) {
      work.gather(panel, x->data());
      Index j = 0;
      for (; j + kGroup <= panel.width; j += kGroup) forward_columns<kGroup>(panel, j, work);
      for (; j < panel.width; ++j) forward_columns<1>(panel, j, work);
      divide_by_pivots(panel, work);
      work.scatter(panel, panel.height, x->data());
    }
  }
}

template <int kWidth>
void backward(std::span<const Panel> factor, std::span<Batch* const> batches) {
  Work<kWidth> work;
  for (auto panel = factor.rbegin(); panel != factor.rend(); ++panel) {
    for (Batch* x : batches) {
      work.gather(*panel, x->data());
      Index end = panel->width;
      for (; end >= kGroup; end -= kGroup) backward_columns<kGroup>(*panel, end - kGroup, work);
      for (; end > 0; --end) backward_columns<1>(*panel, end - 1, work);
      work.scatter(*panel, panel->width, x->data());
    }
  }
}

/// A square panel is symmetric, so its columns stand for its rows.
template <int kColumns, int kWidth>
void multiply_columns(const Panel& panel, Index j, double scale, const Work<kWidth>& work, double* product) {
  const auto sums = work.template dot_columns<kColumns>(panel, j, 0, panel.height);
  for (int c = 0; c < kColumns; ++c) {
    if (panel.rows[j + c] < 0) continue;
    double* row = product + Index{panel.rows[j + c]} * kWidth;
#pragma omp simd
    for (int k = 0; k < kWidth; ++k) row[k] += scale * sums[c][k];
  }
}

template <int kWidth>
void multiply(const fem::Operator& op, int term, std::span<const Batch* const> x, std::span<Batch* const> products) {
  Work<kWidth> work;
  for (const fem::Operator::Block& block : op.blocks) {
    for (const fem::Operator::Part& part : block.parts) {
      if (part.term != term) continue;
      const int size = static_cast<int>(part.matrix->rows());
      const Panel panel{size, size, block.unknowns.data(), part.matrix->data()};
      for (std::size_t batch = 0; batch < x.size(); ++batch) {
        work.gather(panel, x[batch]->data());
        Index j = 0;
        for (; j + kGroup <= size; j += kGroup)
          multiply_columns<kGroup>(panel, j, part.scale, work, products[batch]->data());
        for (; j < size; ++j) multiply_columns<1>(panel, j, part.scale, work, products[batch]->data());
      }
    }
  }
}

WAVEPORT_CLONED void multiply_blocks(const fem::Operator& op, int term, std::span<const Batch* const> x,
                                     std::span<Batch* const> products) {
  x[0]->cols() == 1 ? multiply<1>(op, term, x, products) : multiply<kBatch>(op, term, x, products);
}

WAVEPORT_CLONED void substitute_both_ways(std::span<const Panel> factor, std::span<Batch* const> x) {
  x[0]->cols() == 1 ? forward<1>(factor, x) : forward<kBatch>(factor, x);
  x[0]->cols() == 1 ? backward<1>(factor, x) : backward<kBatch>(factor, x);
}

}  // namespace

void substitute(std::span<const Panel> factor, std::span<Batch* const> x) { substitute_both_ways(factor, x); }

void add_term(const fem::Operator& op, int term, std::span<const Batch* const> x, std::span<Batch* const> products) {
  multiply_blocks(op, term, x, products);
}

}  // namespace waveport::spectral
