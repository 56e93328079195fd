#include "core/reduction/sparse/multivector.h"

#include <algorithm>
#include <cstring>

#include "core/common/errors.h"
#include "core/common/numbers.h"
#include "core/reduction/sparse/batch.h"

namespace waveport::reduction {
namespace {

using Eigen::Index;

/// Rows are taken this many at a time, so that those of the narrow operand stay in the nearest caches.
constexpr Index kTile = 256;

/// kBatch × kBatch numbers, by rows.
struct alignas(sizeof(double) * kBatch) Square : std::array<double, std::size_t{kBatch} * kBatch> {};

/// A tile of the wide operand is too short for the processor's prefetcher, so the next tile is fetched while the
/// present one is used. There is a pass over it for each block of the narrow operand, and each pass fetches a share.
class Lookahead {
 public:
  Lookahead(MultiVectorView a, std::size_t block, Index top, std::size_t passes)
      : next_(block + 1 < a.size() ? a[block + 1].rows.data() + top * kBatch
                                   : a[0].rows.data() + std::min(top + kTile, a[0].rows.rows()) * kBatch),
        step_(static_cast<Index>((kBatch + passes - 1) / passes)) {}

  /// Once for each row of each pass.
  void fetch() {
    __builtin_prefetch(next_ + fetched_, 0, 2);
    fetched_ += step_;
  }

 private:
  const double* next_;
  Index step_, fetched_ = 0;
};

// NOLINTBEGIN(modernize-avoid-c-arrays): a template argument would drop the vector's attributes.

/// sums += aᵀ b over some rows.
template <int kParts>
void add_inner_products(const double* a, const double* b, Index rows, Square& sums, Lookahead& ahead) {
  using Part = typename Registers<kParts>::Part;
  constexpr int kRun = Registers<kParts>::kRun;
  for (int first = 0; first < kBatch; first += kRun) {
    Part run[kRun * kParts] = {};
    for (Index row = 0; row < rows; ++row) {
      const Part* right = reinterpret_cast<const Part*>(b + row * kBatch);
      if (first == 0) ahead.fetch();
#pragma GCC unroll 8
      for (int i = 0; i < kRun * kParts; ++i) run[i] += a[row * kBatch + first + i / kParts] * right[i % kParts];
    }
    Part* out = reinterpret_cast<Part*>(&sums[first * kBatch]);
#pragma GCC unroll 8
    for (int i = 0; i < kRun * kParts; ++i) out[i] += run[i];
  }
}

/// x += a c over kRows rows.
template <int kParts, int kRows>
void add_rows(double* x, const double* a, const Square& c) {
  using Part = typename Registers<kParts>::Part;
  Part* out = reinterpret_cast<Part*>(x);
  Part run[kRows * kParts];
#pragma GCC unroll 8
  for (int i = 0; i < kRows * kParts; ++i) run[i] = out[i];
#pragma GCC unroll 2
  for (int k = 0; k < kBatch; ++k) {
    const Part* right = reinterpret_cast<const Part*>(&c[k * kBatch]);
#pragma GCC unroll 8
    for (int i = 0; i < kRows * kParts; ++i) run[i] += a[i / kParts * kBatch + k] * right[i % kParts];
  }
#pragma GCC unroll 8
  for (int i = 0; i < kRows * kParts; ++i) out[i] = run[i];
}

// NOLINTEND(modernize-avoid-c-arrays)

template <int kParts>
void add_tile(double* x, const double* a, Index rows, const Square& c, Lookahead& ahead) {
  constexpr int kRun = Registers<kParts>::kRun;
  Index row = 0;
  for (; row + kRun <= rows; row += kRun) {
    for (int i = 0; i < kRun; ++i) ahead.fetch();
    add_rows<kParts, kRun>(x + row * kBatch, a + row * kBatch, c);
  }
  for (; row < rows; ++row) add_rows<kParts, 1>(x + row * kBatch, a + row * kBatch, c);
}

/// A term that lies in a small part of the domain leaves most tiles of its products empty.
bool is_empty(MultiVectorView x, Index top, Index rows) {
  return std::ranges::all_of(x, [&](const VectorBlock& block) {
    return std::all_of(block.rows.data() + top * kBatch, block.rows.data() + (top + rows) * kBatch,
                       [](double entry) { return entry == 0; });
  });
}

/// Each square is for one block of `a` and one of `b`, with those of `b` running fastest.
WAVEPORT_CLONED void sum_inner_products(MultiVectorView a, MultiVectorView b, Square* sums) {
  for (Index top = 0; top < a[0].rows.rows(); top += kTile) {
    const Index rows = std::min(kTile, a[0].rows.rows() - top);
    if (is_empty(b, top, rows)) continue;
    Square* next = sums;
    for (const VectorBlock& left : a) {
      Lookahead ahead(a, &left - a.data(), top, b.size());
      for (const VectorBlock& right : b) {
        const double* first = left.rows.data() + top * kBatch;
        const double* second = right.rows.data() + top * kBatch;
        has_wide_registers() ? add_inner_products<1>(first, second, rows, *next++, ahead)
                             : add_inner_products<2>(first, second, rows, *next++, ahead);
      }
    }
  }
}

/// With `replace`, the blocks of x may be those of a.
WAVEPORT_CLONED void sum_products(std::span<VectorBlock> x, MultiVectorView a, const Square* c, bool replace) {
  Batch buffer(replace ? std::ssize(x) * kTile : 0, kBatch);
  for (Index top = 0; top < a[0].rows.rows(); top += kTile) {
    const Index rows = std::min(kTile, a[0].rows.rows() - top);
    buffer.matrix().setZero();
    const Square* next = c;
    for (const VectorBlock& left : a) {
      Lookahead ahead(a, &left - a.data(), top, x.size());
      for (std::size_t j = 0; j < x.size(); ++j) {
        double* out = replace ? buffer.data() + j * kTile * kBatch : x[j].rows.data() + top * kBatch;
        const double* in = left.rows.data() + top * kBatch;
        has_wide_registers() ? add_tile<1>(out, in, rows, *next++, ahead) : add_tile<2>(out, in, rows, *next++, ahead);
      }
    }
    for (std::size_t j = 0; replace && j < x.size(); ++j)
      std::memcpy(x[j].rows.data() + top * kBatch, buffer.data() + j * kTile * kBatch, sizeof(double) * rows * kBatch);
  }
}

/// Calls `visit` with each entry of the squares, and its row and column in the matrix that they stand for.
void for_each_entry(std::vector<Square>& squares, MultiVectorView a, const std::vector<int>& widths,
                    const auto& visit) {
  auto square = squares.begin();
  for (Index top = 0; const VectorBlock& block : a) {
    for (Index left = 0; const int width : widths) {
      for (int i = 0; i < block.width; ++i) {
        for (int j = 0; j < width; ++j) visit((*square)[i * kBatch + j], top + i, left + j);
      }
      left += width;
      ++square;
    }
    top += block.width;
  }
}

std::vector<int> widths_of(MultiVectorView x) {
  std::vector<int> widths;
  for (const VectorBlock& block : x) widths.push_back(block.width);
  return widths;
}

std::vector<int> packed_widths(int columns) {
  std::vector<int> widths;
  for (int first = 0; first < columns; first += kBatch) widths.push_back(std::min(kBatch, columns - first));
  return widths;
}

std::vector<Square> squares_of(const dense::MatrixView& c, MultiVectorView a, const std::vector<int>& widths) {
  require(c.rows() == columns_of(a), "a product's factors match");
  std::vector<Square> squares(a.size() * widths.size());
  for_each_entry(squares, a, widths, [&](double& entry, Index i, Index j) { entry = c(i, j); });
  return squares;
}

}  // namespace

int columns_of(MultiVectorView x) {
  int columns = 0;
  for (const VectorBlock& block : x) columns += block.width;
  return columns;
}

MultiVector zeros(Index rows, int columns) {
  MultiVector x;
  for (const int width : packed_widths(columns)) x.push_back({Batch(rows, kBatch), width});
  return x;
}

MultiVector to_multivector(const dense::MatrixView& matrix) {
  MultiVector x = zeros(matrix.rows(), static_cast<int>(matrix.cols()));
  for (int i = 0; i < count(x); ++i)
    x[i].rows.matrix().leftCols(x[i].width) = matrix.middleCols(i * kBatch, x[i].width);
  return x;
}

Eigen::MatrixXd to_matrix(MultiVectorView x, Index rows) {
  Eigen::MatrixXd matrix(rows, columns_of(x));
  for (Index first = 0; const VectorBlock& block : x) {
    for (Index row = 0; row < rows; ++row)
      matrix.row(row).segment(first, block.width) = block.rows.matrix().row(row).head(block.width);
    first += block.width;
  }
  return matrix;
}

MultiVector joined(MultiVector a, MultiVector b) {
  std::ranges::move(b, std::back_inserter(a));
  return a;
}

Eigen::MatrixXd inner_products(MultiVectorView a, MultiVectorView b) {
  Eigen::MatrixXd result(columns_of(a), columns_of(b));
  if (result.size() == 0) return result;
  std::vector<Square> sums(a.size() * b.size());
  sum_inner_products(a, b, sums.data());
  for_each_entry(sums, a, widths_of(b), [&](double entry, Index i, Index j) { result(i, j) = entry; });
  return result;
}

Eigen::VectorXd squared_norms(MultiVectorView a, MultiVectorView b) {
  Eigen::VectorXd result(columns_of(a));
  for (int i = 0, first = 0; i < count(a); first += a[i++].width)
    result.segment(first, a[i].width) = inner_products(a.subspan(i, 1), b.subspan(i, 1)).diagonal();
  return result;
}

void scale(MultiVector& x, const Eigen::VectorXd& factors) {
  for (int i = 0, first = 0; i < count(x); first += x[i++].width) {
    const Eigen::MatrixXd diagonal = factors.segment(first, x[i].width).asDiagonal();
    const std::span block = std::span(x).subspan(i, 1);
    sum_products(block, block, squares_of(diagonal, block, {x[i].width}).data(), true);
  }
}

void add_product(std::span<VectorBlock> x, MultiVectorView a, const dense::MatrixView& c) {
  if (c.size() > 0) sum_products(x, a, squares_of(c, a, widths_of(x)).data(), false);
}

void transform(MultiVector& x, const dense::MatrixView& c) {
  require(c.cols() <= c.rows(), "a transformation in place adds no columns");
  const std::vector<int> widths = packed_widths(static_cast<int>(c.cols()));
  if (!widths.empty()) sum_products(std::span(x).first(widths.size()), x, squares_of(c, x, widths).data(), true);
  x.resize(widths.size());
  for (int i = 0; i < count(x); ++i) x[i].width = widths[i];
}

}  // namespace waveport::reduction
