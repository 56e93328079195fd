#include "core/reduction/reduced_basis/complex_factor.h"

#include <cblas.h>

#include <algorithm>
#include <numeric>

#include "core/common/cloned.h"

namespace waveport::reduction {
namespace {

using Columns = ComplexFactor::Columns;

/// A diagonal block of up to this many columns is factorised by plain loops, and a larger one by halves through the
/// BLAS, whose calls cost more than so little arithmetic.
constexpr int kPlainColumns = 12;
/// A substitution takes this many columns of L at a time, which is as many as the registers hold.
constexpr int kColumnsTogether = 4;

constexpr Complex kPlusOne = 1, kMinusOne = -1;

/// below ← below L⁻ᵀ, and then rest −= below belowᵀ in its lower triangle. L and `below` have the same stride.
void eliminate_below(const Complex* lower, Complex* below, int stride, int width, int depth, Complex* rest,
                     int rest_stride) {
  if (depth == 0 || width == 0) return;
  cblas_ztrsm(CblasColMajor, CblasRight, CblasLower, CblasTrans, CblasNonUnit, depth, width, &kPlusOne, lower, stride,
              below, stride);
  cblas_zsyrk(CblasColMajor, CblasLower, CblasNoTrans, depth, width, &kMinusOne, below, stride, &kPlusOne, rest,
              rest_stride);
}

/// A = L Lᵀ in place, with no conjugate.
void factorise_symmetric(Complex* matrix, int size, int stride) {
  Eigen::Map<Eigen::MatrixXcd, 0, Eigen::OuterStride<>> a(matrix, size, size, Eigen::OuterStride<>(stride));
  if (size > kPlainColumns) {
    const int half = size / 2;
    factorise_symmetric(matrix, half, stride);
    eliminate_below(matrix, &a(half, 0), stride, half, size - half, &a(half, half), stride);
    return factorise_symmetric(&a(half, half), size - half, stride);
  }
  for (int j = 0; j < size; ++j) {
    a.col(j).tail(size - j) *= 1.0 / std::sqrt(a(j, j));
    for (int i = j + 1; i < size; ++i) a.col(i).tail(size - i) -= a(i, j) * a.col(j).tail(size - i);
  }
}

/// Goes up the tree of fronts. The loads' unknowns follow the operator's, and are in every front above a cut.
class FrontalSweep {
 public:
  FrontalSweep(const fem::Operator& op, const projected::Weights& weights)
      : op_(op),
        roots_(weights.fluxes.col(0).head(op.loads.cols()).cwiseSqrt()),
        load_rows_(op.size, -1),
        places_(op.size + roots_.size()) {
    for (const Complex weight : weights.terms.col(0)) {
      real_.push_back(weight.real());
      imaginary_.push_back(weight.imag());
    }
    for (int row = 0; row < count(op.loaded); ++row) load_rows_[op.loaded[row]] = row;
  }

  Columns eliminate(const Elimination::Front& plan) {
    const auto is_loaded = [&](int unknown) { return load_rows_[unknown] >= 0; };
    const auto has_loads = [&](const Columns& left) {
      return !left.unknowns.empty() && left.unknowns.back() >= op_.size;
    };
    const bool is_above_a_cut = std::ranges::any_of(std::span(plan.unknowns).first(plan.own), is_loaded) ||
                                std::ranges::any_of(std::span(stack_).last(plan.children), has_loads);
    open(plan.unknowns, is_above_a_cut, plan.own, plan.children);
    for (int j = 0; j < plan.own; ++j) {
      if (const int row = load_rows_[plan.unknowns[j]]; row >= 0)
        own_.values.col(j).tail(roots_.size()) += roots_.cwiseProduct(op_.loads.row(row).transpose());
    }
    for (const int block : plan.blocks) add_block(op_.blocks[block]);
    return close(plan.own < count(plan.unknowns) ? stack_ : of_roots_);
  }

  Columns eliminate_loads() {
    stack_ = std::move(of_roots_);
    open({}, true, count(roots_), count(stack_));
    own_.values.diagonal().array() += 1;
    return close(stack_);
  }

 private:
  /// Starts a front from what its children left.
  void open(const std::vector<int>& unknowns, bool with_loads, int width, int children) {
    own_.unknowns = unknowns;
    for (int load = 0; with_loads && load < count(roots_); ++load) own_.unknowns.push_back(op_.size + load);
    const int height = count(own_.unknowns);
    for (int i = 0; i < height; ++i) places_[own_.unknowns[i]] = i;
    own_.values.setZero(height, width);
    rest_.setZero(height - width, height - width);
    for (; children > 0; --children, stack_.pop_back()) {
      const Columns& child = stack_.back();
      targets_.clear();
      for (const int unknown : child.unknowns) targets_.push_back(places_[unknown]);
      for (int j = 0; j < count(targets_); ++j) add_column(j, [&](int i) { return child.values(i, j); });
    }
  }

  /// Adds value(i) to the entry in row targets_[i] of column targets_[j], from the diagonal down.
  void add_column(int j, const auto& value) {
    const int width = static_cast<int>(own_.values.cols());
    const int skipped = targets_[j] < width ? 0 : width;
    Complex* column = targets_[j] < width ? &own_.values(0, targets_[j]) : &rest_(0, targets_[j] - width);
    for (int i = j; i < count(targets_); ++i) column[targets_[i] - skipped] += value(i);
  }

  void add_block(const fem::Operator::Block& block) {
    sum_parts(block, real_, real_sum_);
    sum_parts(block, imaginary_, imaginary_sum_);
    sort_rows(block, places_, rows_, targets_);
    for (int j = 0; j < count(rows_); ++j) {
      add_column(j, [&, re = &real_sum_(0, rows_[j]), im = &imaginary_sum_(0, rows_[j])](int i) {
        return Complex(re[rows_[i]], im[rows_[i]]);
      });
    }
  }

  /// Eliminates the front's own unknowns, and adds what is left to a list.
  Columns close(std::vector<Columns>& left) {
    const int width = static_cast<int>(own_.values.cols());
    const int height = count(own_.unknowns);
    Complex* lower = own_.values.data();
    factorise_symmetric(lower, width, height);
    eliminate_below(lower, lower + width, height, width, height - width, rest_.data(), height - width);
    own_.values.diagonal() = own_.values.diagonal().cwiseInverse();
    left.push_back({{own_.unknowns.begin() + width, own_.unknowns.end()}, std::exchange(rest_, {})});
    return std::exchange(own_, {});
  }

  const fem::Operator& op_;
  Eigen::VectorXcd roots_;                 ///< √z.
  std::vector<double> real_, imaginary_;   ///< The parts of each f_t.
  std::vector<int> load_rows_, places_;    ///< Of each unknown: its row of B or −1, and its place in the front.
  std::vector<Columns> stack_, of_roots_;  ///< What fronts have left for their parents, and for the loads' front.
  Columns own_;
  Eigen::MatrixXcd rest_;
  Eigen::MatrixXd real_sum_, imaginary_sum_;
  std::vector<int> rows_, targets_;
};

// NOLINTBEGIN(modernize-avoid-c-arrays): a template argument would drop the vector's attributes.

/// A row of a batch of complex vectors, with the real and the imaginary parts each in a register.
struct ComplexRow {
  Registers<2>::Part re, im;

  void subtract(Complex factor, const ComplexRow& other) {
    re -= factor.real() * other.re;
    im -= factor.real() * other.im;
    re += factor.imag() * other.im;
    im -= factor.imag() * other.re;
  }
  void scale(Complex factor) { subtract(-factor, std::exchange(*this, ComplexRow{})); }
};

/// Solves with so many columns of L from column j on.
template <int kColumns>
void substitute_down(const Eigen::MatrixXcd& lower, int j, ComplexRow* x) {
  ComplexRow known[kColumns];
#pragma GCC unroll 4
  for (int c = 0; c < kColumns; ++c) {
    for (int d = 0; d < c; ++d) x[j + c].subtract(lower(j + c, j + d), x[j + d]);
    x[j + c].scale(lower(j + c, j + c));
    known[c] = x[j + c];
  }
  const Complex* columns = &lower(0, j);
  for (Eigen::Index i = j + kColumns, height = lower.rows(); i < height; ++i) {
    ComplexRow row = x[i];
#pragma GCC unroll 4
    for (int c = 0; c < kColumns; ++c) row.subtract(columns[c * height + i], known[c]);
    x[i] = row;
  }
}

/// The same with Lᵀ.
template <int kColumns>
void substitute_up(const Eigen::MatrixXcd& lower, int j, ComplexRow* x) {
  ComplexRow sums[kColumns];
#pragma GCC unroll 4
  for (int c = 0; c < kColumns; ++c) sums[c] = x[j + c];
  const Complex* columns = &lower(0, j);
  for (Eigen::Index i = j + kColumns, height = lower.rows(); i < height; ++i) {
#pragma GCC unroll 4
    for (int c = 0; c < kColumns; ++c) sums[c].subtract(columns[c * height + i], x[i]);
  }
#pragma GCC unroll 4
  for (int c = kColumns - 1; c >= 0; --c) {
    x[j + c] = sums[c];
    for (int d = c + 1; d < kColumns; ++d) x[j + c].subtract(lower(j + d, j + c), x[j + d]);
    x[j + c].scale(lower(j + c, j + c));
  }
}

// NOLINTEND(modernize-avoid-c-arrays)

WAVEPORT_CLONED void substitute_complex(const std::vector<Columns>& factor, std::vector<ComplexRow>& x) {
  std::vector<ComplexRow> work;
  const auto gather = [&](const Columns& front) {
    work.resize(std::max(work.size(), front.unknowns.size()));
    for (int i = 0; i < count(front.unknowns); ++i) work[i] = x[front.unknowns[i]];
  };
  for (const Columns& front : factor) {
    gather(front);
    int j = 0;
    for (; j + kColumnsTogether <= front.values.cols(); j += kColumnsTogether)
      substitute_down<kColumnsTogether>(front.values, j, work.data());
    for (; j < front.values.cols(); ++j) substitute_down<1>(front.values, j, work.data());
    for (int i = 0; i < count(front.unknowns); ++i) x[front.unknowns[i]] = work[i];
  }
  for (auto front = factor.rbegin(); front != factor.rend(); ++front) {
    gather(*front);
    int j = static_cast<int>(front->values.cols());
    for (; j >= kColumnsTogether; j -= kColumnsTogether)
      substitute_up<kColumnsTogether>(front->values, j - kColumnsTogether, work.data());
    for (; j > 0; --j) substitute_up<1>(front->values, j - 1, work.data());
    for (int i = 0; i < front->values.cols(); ++i) x[front->unknowns[i]] = work[i];
  }
}

}  // namespace

ComplexFactor::ComplexFactor(const fem::Operator& op, const Elimination& elimination, const projected::Weights& weights)
    : size_(op.size), loads_(static_cast<int>(op.loads.cols())) {
  FrontalSweep sweep(op, weights);
  columns_.reserve(elimination.fronts.size() + 1);
  for (const Elimination::Front& front : elimination.fronts) columns_.push_back(sweep.eliminate(front));
  columns_.push_back(sweep.eliminate_loads());
}

void ComplexFactor::solve(std::span<VectorBlock> x, int first, int last) const {
  for (int start = 0; VectorBlock& block : x) {
    const Eigen::Index from = std::max(first - start, 0) / 2;
    const Eigen::Index to = std::min(last - start, block.width) / 2;
    start += block.width;
    if (from >= to) continue;
    auto parts = block.rows.matrix();
    std::vector<ComplexRow> rows(size_ + loads_);
    for (int i = 0; i < size_; ++i) {
      for (Eigen::Index j = from; j < to; ++j) {
        rows[i].re[j] = parts(i, 2 * j);
        rows[i].im[j] = parts(i, 2 * j + 1);
      }
    }
    substitute_complex(columns_, rows);
    for (int i = 0; i < size_; ++i) {
      for (Eigen::Index j = from; j < to; ++j) {
        parts(i, 2 * j) = rows[i].re[j];
        parts(i, 2 * j + 1) = rows[i].im[j];
      }
    }
  }
}

}  // namespace waveport::reduction
