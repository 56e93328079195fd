#include "core/reduction/sparse/panels.h"

#include <algorithm>
#include <array>
#include <cstring>
#include <utility>

#include "core/reduction/sparse/batch.h"

namespace waveport::reduction {
namespace {

using Index = std::ptrdiff_t;

/// Stands for `kParts` where a batch has one column.
constexpr int kSingle = 0;
/// Columns are taken as many at a time as the registers allow, and then this many, so that the rows below them are read
/// once for them all.
constexpr int kGroup = 4;

// NOLINTBEGIN(modernize-avoid-c-arrays): a template argument would drop the vector's attributes.

/// The rows of a batch that one panel touches, gathered.
template <int kParts>
class Work {
 public:
  static constexpr int kWidth = kParts == kSingle ? 1 : kBatch;
  static constexpr int kWidestGroup = kParts == 1 ? Registers<1>::kRun : kGroup;

  /// Aligned, so that none straddles two cache lines.
  struct alignas(sizeof(double) * kWidth) Row : std::array<double, kWidth> {};

  /// A panel's columns are too short for the processor's prefetcher, so the next panel is fetched while the present
  /// one is used. Each of the `passes` over the present panel fetches a share.
  void expect(const double* values, std::size_t passes) {
    next_ = values;
    passes_ = static_cast<Index>(passes);
  }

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

  /// x_i −= Σ_c L_ic x_c, for the kColumns columns c from j on, and for top ≤ i < bottom.
  template <int kColumns>
  void subtract_columns(const Panel& panel, Index j, Index top, Index bottom) {
    const Index height = panel.height;
    const double* __restrict columns = panel.values + j * height;
    if constexpr (kParts == kSingle) {
      double* __restrict out = rows_[0].data();
      for (int c = 0; c < kColumns; ++c) {
        const double factor = out[j + c];
#pragma omp simd
        for (Index i = top; i < bottom; ++i) out[i] -= columns[c * height + i] * factor;
      }
    } else {
      using Part = typename Registers<kParts>::Part;
      Part* out = reinterpret_cast<Part*>(rows_.data());
      Part factors[kColumns * kParts];
#pragma GCC unroll 8
      for (int c = 0; c < kColumns * kParts; ++c) factors[c] = out[j * kParts + c];
      const auto [ahead, step] = lookahead<kColumns>(bottom - top);
      for (Index i = top; i < bottom; ++i) {
        __builtin_prefetch(ahead + (i - top) * step, 0, 2);
#pragma GCC unroll 2
        for (int part = 0; part < kParts; ++part) {
          Part sum = out[i * kParts + part];
#pragma GCC unroll 8
          for (int c = 0; c < kColumns; ++c) sum -= columns[c * height + i] * factors[c * kParts + part];
          out[i * kParts + part] = sum;
        }
      }
    }
  }

  /// target(c) += scale · Σ_i L_ic x_i, for the kColumns columns c from j on, and over top ≤ i < bottom.
  template <int kColumns>
  void dot_columns(const Panel& panel, Index j, Index top, Index bottom, double scale, const auto& target) {
    const Index height = panel.height;
    const double* columns = panel.values + j * height;
    if constexpr (kParts == kSingle) {
      const double* in = rows_[0].data();
      for (int c = 0; c < kColumns; ++c) {
        double sum = 0;
#pragma omp simd reduction(+ : sum)
        for (Index i = top; i < bottom; ++i) sum += columns[c * height + i] * in[i];
        *target(j + c) += scale * sum;
      }
    } else {
      using Part = typename Registers<kParts>::Part;
      const Part* in = reinterpret_cast<const Part*>(rows_.data());
      Part sums[kColumns * kParts] = {};
      const auto [ahead, step] = lookahead<kColumns>(bottom - top);
      for (Index i = top; i < bottom; ++i) {
        __builtin_prefetch(ahead + (i - top) * step, 0, 2);
#pragma GCC unroll 8
        for (int c = 0; c < kColumns * kParts; ++c)
          sums[c] += columns[c / kParts * height + i] * in[i * kParts + c % kParts];
      }
#pragma GCC unroll 8
      for (int c = 0; c < kColumns * kParts; ++c)
        reinterpret_cast<Part*>(target(j + c / kParts))[c % kParts] += scale * sums[c];
    }
  }

  Row& operator[](Index i) { return rows_[i]; }

 private:
  /// Where to fetch from, and how far to move for each of so many rows. It runs a little faster than the columns are
  /// used, since the next panel may be larger.
  template <int kColumns>
  std::pair<const double*, Index> lookahead(Index rows) {
    const Index step = (kColumns + passes_ - 1) / passes_ + kColumns / kGroup;
    return {std::exchange(next_, next_ + rows * step), step};
  }

  std::vector<Row> rows_;
  const double* next_ = nullptr;
  Index passes_ = 1;
};

// NOLINTEND(modernize-avoid-c-arrays)

/// Calls `visit` with the size of each group of so many columns, and the columns before it.
template <int kParts>
void in_groups(Index columns, const auto& visit) {
  constexpr int kWidest = Work<kParts>::kWidestGroup;
  Index done = 0;
  for (; done + kWidest <= columns; done += kWidest) visit(std::integral_constant<int, kWidest>(), done);
  if constexpr (kWidest > kGroup) {
    for (; done + kGroup <= columns; done += kGroup) visit(std::integral_constant<int, kGroup>(), done);
  }
  for (; done < columns; ++done) visit(std::integral_constant<int, 1>(), done);
}

template <int kParts>
void divide_by_pivots(const Panel& panel, Work<kParts>& work) {
  for (Index j = 0; j < panel.width; ++j) {
    const double diagonal = panel.pivots[j];
    const double beside = panel.pivots[panel.width + j];
    if (beside == 0) {
      for (double& entry : work[j]) entry *= diagonal;
      continue;
    }
    for (int k = 0; k < Work<kParts>::kWidth; ++k) {
      const double upper = work[j][k];
      work[j][k] = diagonal * upper + beside * work[j + 1][k];
      work[j + 1][k] = beside * upper + panel.pivots[j + 1] * work[j + 1][k];
    }
    ++j;
  }
}

template <int kParts>
void forward(std::span<const Panel> factor, std::span<Batch* const> batches) {
  Work<kParts> work;
  for (const Panel& panel : factor) {
    work.expect((&panel == &factor.back() ? panel : (&panel)[1]).values, batches.size());
    for (Batch* x : batches) {
      work.gather(panel, x->data());
      in_groups<kParts>(panel.width, [&](auto size, Index j) {
        for (Index c = j; c + 1 < j + size; ++c) work.template subtract_columns<1>(panel, c, c + 1, j + size);
        work.template subtract_columns<size()>(panel, j, j + size, panel.height);
      });
      divide_by_pivots(panel, work);
      work.scatter(panel, panel.height, x->data());
    }
  }
}

template <int kParts>
void backward(std::span<const Panel> factor, std::span<Batch* const> batches) {
  Work<kParts> work;
  const auto own_row = [&](Index column) { return work[column].data(); };
  for (auto panel = factor.rbegin(); panel != factor.rend(); ++panel) {
    work.expect((panel + 1 == factor.rend() ? panel : panel + 1)->values, batches.size());
    for (Batch* x : batches) {
      work.gather(*panel, x->data());
      in_groups<kParts>(panel->width, [&](auto size, Index done) {
        const Index end = panel->width - done;
        work.template dot_columns<size()>(*panel, end - size, end, panel->height, -1, own_row);
        for (Index c = end - 2; c >= end - size; --c) work.template dot_columns<1>(*panel, c, c + 1, end, -1, own_row);
      });
      work.scatter(*panel, panel->width, x->data());
    }
  }
}

/// A block's matrix is symmetric, so its columns stand for its rows.
template <int kParts>
void multiply(const fem::Operator& op, int term, std::span<const Batch* const> x, std::span<Batch* const> products) {
  Work<kParts> work;
  typename Work<kParts>::Row left_out{};
  for (const fem::Operator::Block& block : op.blocks) {
    const auto& following = (&block == &op.blocks.back() ? block : (&block)[1]).parts;
    const auto next = std::ranges::find(following, term, &fem::Operator::Part::term);
    for (const fem::Operator::Part& part : block.parts) {
      if (part.term != term) continue;
      work.expect((next != following.end() ? *next : part).matrix->data(), x.size());
      const int size = static_cast<int>(part.matrix->rows());
      const Panel panel{size, size, block.unknowns.data(), part.matrix->data()};
      for (std::size_t batch = 0; batch < x.size(); ++batch) {
        const auto target = [&, product = products[batch]->data()](Index column) {
          return panel.rows[column] < 0 ? left_out.data() : product + Index{panel.rows[column]} * Work<kParts>::kWidth;
        };
        work.gather(panel, x[batch]->data());
        in_groups<kParts>(size, [&](auto group, Index j) {
          work.template dot_columns<group()>(panel, j, 0, size, part.scale, target);
        });
      }
    }
  }
}

WAVEPORT_CLONED void multiply_blocks(const fem::Operator& op, int term, std::span<const Batch* const> x,
                                     std::span<Batch* const> products) {
  if (x[0]->cols() == 1) return multiply<kSingle>(op, term, x, products);
  has_wide_registers() ? multiply<1>(op, term, x, products) : multiply<2>(op, term, x, products);
}

template <int kParts>
void both_ways(std::span<const Panel> factor, std::span<Batch* const> x) {
  forward<kParts>(factor, x);
  backward<kParts>(factor, x);
}

WAVEPORT_CLONED void substitute_both_ways(std::span<const Panel> factor, std::span<Batch* const> x) {
  if (x[0]->cols() == 1) return both_ways<kSingle>(factor, x);
  has_wide_registers() ? both_ways<1>(factor, x) : both_ways<2>(factor, x);
}

}  // namespace

void substitute(std::span<const Panel> factor, std::span<Batch* const> x) { substitute_both_ways(factor, x); }

void add_term(const fem::Operator& op, int term, std::span<const Batch* const> x, std::span<Batch* const> products) {
  multiply_blocks(op, term, x, products);
}

}  // namespace waveport::reduction
