#include "core/reduction/substructuring/condense.h"

#include <cblas.h>
#include <lapacke.h>

#include <Eigen/Core>
#include <algorithm>
#include <numeric>
#include <optional>
#include <vector>

#include "core/common/dense/blas.h"
#include "core/common/errors.h"
#include "core/common/numbers.h"

namespace waveport::reduction {
namespace {

using Eigen::MatrixXd;
using fem::Operator;

/// The interior modes that a cell of length h keeps grow in number as kh/⁴√error. Where that is below kTinyCell the
/// cell keeps few, and past kSmallCell it would keep nearly all.
constexpr double kTinyCell = 25, kSmallCell = 70;
/// Condensing costs about three factorisations of what it takes in, and ordering the rest again. That pays if this
/// share of the unknowns lie in tiny cells.
constexpr double kLeastTinyShare = 0.2;
/// A substructure stops growing at so many unknowns on its boundary. Its block is dense, so a wider one would cost more
/// in each product than its cells did.
constexpr int kWidestBoundary = 160;
/// A substructure stops growing at so many interior modes. Each further mode costs a pass of Gram–Schmidt.
constexpr int kMostInteriorModes = 40;
/// The series in λG is summed only where it falls at least this fast.
constexpr double kSlowestFall = 0.5;
/// This share of its diagonal, for each unknown, keeps the energy on a boundary definite where the mass is lost in the
/// rounding of K.
constexpr double kBoundaryRounding = 1e-15;

/// K and M of some cells together, as lower triangles: first for the interior, and then for the boundary that they
/// share with other cells.
template <class Matrix>
struct Substructure {
  int interior;
  Matrix stiffness, mass;

  [[nodiscard]] int boundary() const { return static_cast<int>(mass.rows()) - interior; }
};

/// Memory for a matrix of any shape. Substructures are many and small, and threads would contend for the allocator.
class Workspace {
 public:
  /// Its entries are not set.
  Eigen::Map<MatrixXd> shaped(Eigen::Index rows, Eigen::Index columns) {
    if (std::ssize(entries_) < rows * columns) entries_.resize(2 * rows * columns);
    return {entries_.data(), rows, columns};
  }

 private:
  std::vector<double> entries_;
};

/// Replaces the interior of a substructure by a few modes, so that for |λ| ≤ `reach` it errs by at most about `error`
/// times its uᵀ(K + reach · M)u.
class CraigBampton {
 public:
  using Whole = Substructure<Eigen::Map<MatrixXd>>;

  CraigBampton(double reach, double error) : reach_(reach), error_(error) {}

  /// Overwrites `whole`. Nothing if the waves are too short for it.
  [[nodiscard]] std::optional<Substructure<MatrixXd>> reduced(Whole& whole) {
    const int boundary = whole.boundary();
    auto basis = basis_.shaped(whole.interior, kMostInteriorModes);
    if (!decouple(whole) || !choose_modes(whole, basis)) return std::nullopt;
    const int size = modes_ + boundary;
    Substructure<MatrixXd> result{modes_, MatrixXd::Identity(size, size), MatrixXd(size, size)};
    result.stiffness.bottomRightCorner(boundary, boundary) = whole.stiffness.bottomRightCorner(boundary, boundary);
    result.mass.bottomRightCorner(boundary, boundary) = whole.mass.bottomRightCorner(boundary, boundary);
    if (modes_ == 0) return result;
    auto columns = work_.shaped(whole.mass.rows(), modes_).setZero();
    dense::add_product(columns, 1, whole.mass.leftCols(whole.interior), basis.leftCols(modes_));
    result.mass.topLeftCorner(modes_, modes_) =
        dense::inner_products(basis.leftCols(modes_), columns.topRows(whole.interior));
    result.mass.bottomLeftCorner(boundary, modes_) = columns.bottomRows(boundary);
    result.mass.topRightCorner(modes_, boundary).setZero();
    return result;
  }

 private:
  /// With i for the interior and b for the boundary, let K_ii = L Lᵀ and W = K_bi L⁻ᵀ. Changing the interior unknowns
  /// to y = Lᵀu_i + Wᵀu_b gives
  ///
  ///     K = [I 0; 0 S],   M = [G Cᵀ; C M̃],   G = L⁻¹M_ii L⁻ᵀ,   Z = M_bi L⁻ᵀ,
  ///     C = Z − WG,       M̃ = M_bb − (Z − WG/2)Wᵀ − W(Z − WG/2)ᵀ.
  ///
  /// Of K only the Schur complement S is written. Returns false if K_ii is not definite.
  bool decouple(Whole& whole) {
    const int interior = whole.interior;
    const int boundary = whole.boundary();
    const int size = interior + boundary;
    auto& k = whole.stiffness;
    auto& m = whole.mass;
    if (LAPACKE_dpotrf_work(LAPACK_COL_MAJOR, 'L', interior, k.data(), size) != 0) return false;
    const auto divide = [&](double* rows, int number) {
      cblas_dtrsm(CblasColMajor, CblasRight, CblasLower, CblasTrans, CblasNonUnit, number, interior, 1, k.data(), size,
                  rows, size);
    };
    auto g = m.topLeftCorner(interior, interior);
    g.triangularView<Eigen::StrictlyUpper>() = g.transpose();
    divide(&k(interior, 0), boundary);
    divide(m.data(), size);
    g.transposeInPlace();
    divide(m.data(), interior);
    auto half = work_.shaped(boundary, interior).setZero();
    dense::add_product(half, 0.5, k.bottomLeftCorner(boundary, interior), g);
    cblas_dsyrk(CblasColMajor, CblasLower, CblasNoTrans, boundary, interior, -1, &k(interior, 0), size, 1,
                &k(interior, interior), size);
    m.bottomLeftCorner(boundary, interior) -= half;
    cblas_dsyr2k(CblasColMajor, CblasLower, CblasNoTrans, boundary, interior, -1, &m(interior, 0), size,
                 &k(interior, 0), size, 1, &m(interior, interior), size);
    m.bottomLeftCorner(boundary, interior) -= half;
    return true;
  }

  /// Gram–Schmidt, taking the longest column first, until the squares of what is left of `wanted` sum to less than the
  /// error. Returns false if that takes too many.
  bool add_modes(Eigen::Map<MatrixXd>& basis, Eigen::Map<MatrixXd> wanted) {
    for (int taken = 0;; ++modes_) {
      double left = 0;
      std::pair<double, Eigen::Index> longest;
      for (Eigen::Index j = 0; j < wanted.cols(); ++j) {
        for (int i = taken; i < modes_; ++i) wanted.col(j) -= basis.col(i).dot(wanted.col(j)) * basis.col(i);
        const double squares = wanted.col(j).squaredNorm();
        left += squares;
        longest = std::max(longest, {squares, j});
      }
      taken = modes_;
      if (left <= error_ || modes_ == basis.rows()) return true;
      if (modes_ == basis.cols()) return false;
      auto next = basis.col(modes_) = wanted.col(longest.second);
      for (int i = 0; i < modes_; ++i) next -= basis.col(i).dot(next) * basis.col(i);
      next.normalize();
    }
  }

  /// No interior unknown is loaded, so y = Σ_n (λG)ⁿ λCᵀu_b. The basis is made to hold each term, for every u_b of unit
  /// energy. Galerkin's error is the square of what it leaves.
  bool choose_modes(const Whole& whole, Eigen::Map<MatrixXd>& basis) {
    const int interior = whole.interior;
    const int boundary = whole.boundary();
    const auto g = whole.mass.topLeftCorner(interior, interior);
    modes_ = 0;
    // ‖λG‖ bounds the square of the first term, and the fall from each term to the next.
    if (reach_ * g.trace() <= error_) return true;
    const double fall = reach_ * g.norm();
    if (!(fall < kSlowestFall)) return false;
    auto energy = work_.shaped(boundary, boundary);
    energy = whole.stiffness.bottomRightCorner(boundary, boundary) +
             reach_ * whole.mass.bottomRightCorner(boundary, boundary);
    energy.diagonal() *= 1 + kBoundaryRounding * boundary;
    if (LAPACKE_dpotrf_work(LAPACK_COL_MAJOR, 'L', boundary, energy.data(), boundary) != 0) return false;
    auto term = term_.shaped(interior, boundary);
    term = whole.mass.bottomLeftCorner(boundary, interior).transpose();
    cblas_dtrsm(CblasColMajor, CblasRight, CblasLower, CblasTrans, CblasNonUnit, interior, boundary, reach_,
                energy.data(), boundary, term.data(), interior);
    for (auto copy = work_.shaped(interior, boundary);;) {
      copy = term;
      if (!add_modes(basis, copy)) return false;
      if (square(fall) * term.squaredNorm() <= error_) return true;
      copy = term;
      dense::add_product(term.setZero(), reach_, g, copy);
    }
  }

  double reach_, error_;
  int modes_ = 0;  ///< The columns of the basis so far.
  Workspace basis_, term_, work_;
};

/// Adds the lower triangle of some rows and columns of `part` at `places`, which rise.
void add_lower(const MatrixXd& part, const std::vector<int>& rows, const std::vector<int>& places,
               Eigen::Map<MatrixXd>& sum) {
  for (int j = 0; j < count(rows); ++j) {
    const double* from = &part(0, rows[j]);
    double* to = &sum(0, places[j]);
    for (int i = j; i < count(rows); ++i) to[places[i]] += from[rows[i]];
  }
}

/// Whether each front, with all below it, has a narrow boundary, no load, and no cell longer than this.
std::vector<bool> subtrees_within(const Operator& op, const Elimination& elimination, double length) {
  std::vector<bool> is_loaded(op.size);
  for (const int unknown : op.loaded) is_loaded[unknown] = true;
  std::vector<bool> result;
  std::vector<int> roots;  // Of the subtrees whose parents are still to come.
  for (const Elimination::Front& front : elimination.fronts) {
    const int boundary = count(front.unknowns) - front.own;
    result.push_back(
        boundary > 0 && boundary <= kWidestBoundary &&
        std::ranges::all_of(std::span(roots).last(front.children), [&](int child) -> bool { return result[child]; }) &&
        std::ranges::all_of(front.blocks, [&](int block) { return op.blocks[block].length <= length; }) &&
        std::ranges::none_of(std::span(front.unknowns).first(front.own), [&](int i) -> bool { return is_loaded[i]; }));
    roots.resize(roots.size() - front.children);
    roots.push_back(count(result) - 1);
  }
  return result;
}

/// Goes up the tree of the elimination. Each front joins its children's substructures and its own cells into one
/// substructure, until that no longer pays.
class Condenser {
 public:
  Condenser(const Operator& op, double reach, double error)
      : op_(op), reducer_(reach, error), places_(op.size), numbers_(op.size, -1) {}

  void visit(const Elimination::Front& front, bool is_small) {
    const std::span children = std::span(stack_).last(front.children);
    Branch next{std::span(front.unknowns).subspan(front.own)};
    if (is_small && std::ranges::all_of(children, [](const Branch& child) { return child.substructure.has_value(); })) {
      CraigBampton::Whole whole = joined(front, children);
      next.substructure = reducer_.reduced(whole);
      for (const Branch& child : children) next.length = std::max(next.length, child.length);
      for (const int block : front.blocks) next.length = std::max(next.length, op_.blocks[block].length);
    }
    if (!next.substructure) keep(front, children);
    stack_.resize(stack_.size() - front.children);
    stack_.push_back(std::move(next));
  }

  Operator finish() {
    for (const int unknown : op_.loaded) result_.loaded.push_back(number_of(unknown));
    result_.loads = op_.loads;
    result_.least_potential = op_.least_potential;
    result_.fineness.setOnes(result_.size);
    for (int unknown = 0; unknown < op_.size; ++unknown) {
      if (numbers_[unknown] >= 0) result_.fineness[numbers_[unknown]] = op_.fineness[unknown];
    }
    return std::move(result_);
  }

 private:
  struct Branch {
    std::span<const int> boundary;
    std::optional<Substructure<MatrixXd>> substructure;  ///< Nothing if it is in the result already.
    double length = 0;                                   ///< Of its longest cell.
  };

  /// The children's interior modes come first, and then the front's unknowns in their order.
  CraigBampton::Whole joined(const Elimination::Front& front, std::span<const Branch> children) {
    int modes = 0;
    for (const Branch& child : children) modes += child.substructure ? child.substructure->interior : 0;
    const int size = modes + count(front.unknowns);
    for (int i = 0; i < count(front.unknowns); ++i) places_[front.unknowns[i]] = modes + i;
    CraigBampton::Whole whole{modes + front.own, stiffness_.shaped(size, size).setZero(),
                              mass_.shaped(size, size).setZero()};
    for (int next = 0; const auto& [boundary, substructure, length] : children) {
      if (!substructure) continue;
      targets_.clear();
      for (int i = 0; i < substructure->interior; ++i) targets_.push_back(next++);
      for (const int unknown : boundary) targets_.push_back(places_[unknown]);
      rows_.resize(targets_.size());
      std::iota(rows_.begin(), rows_.end(), 0);
      add_lower(substructure->stiffness, rows_, targets_, whole.stiffness);
      add_lower(substructure->mass, rows_, targets_, whole.mass);
    }
    for (const int index : front.blocks) {
      sort_rows(op_.blocks[index], places_, rows_, targets_);
      sum_parts(op_.blocks[index], std::array{1.0, 0.0}, sum_);
      add_lower(sum_, rows_, targets_, whole.stiffness);
      sum_parts(op_.blocks[index], std::array{0.0, 1.0}, sum_);
      add_lower(sum_, rows_, targets_, whole.mass);
    }
    return whole;
  }

  void keep(const Elimination::Front& front, std::span<const Branch> children) {
    const auto full = [](const MatrixXd& lower) {
      return std::make_shared<const MatrixXd>(lower.selfadjointView<Eigen::Lower>());
    };
    for (const auto& [boundary, substructure, length] : children) {
      if (!substructure) continue;
      Operator::Block& block = result_.blocks.emplace_back();
      for (int i = 0; i < substructure->interior; ++i) block.unknowns.push_back(result_.size++);
      for (const int unknown : boundary) block.unknowns.push_back(number_of(unknown));
      block.length = length;
      block.parts = {{Operator::kStiffness, 1, full(substructure->stiffness)},
                     {Operator::kMass, 1, full(substructure->mass)}};
    }
    for (const int index : front.blocks) {
      for (int& unknown : result_.blocks.emplace_back(op_.blocks[index]).unknowns) unknown = number_of(unknown);
    }
  }

  /// An unknown's number in the result, which it is given when first met.
  int number_of(int unknown) {
    if (unknown < 0) return unknown;
    if (numbers_[unknown] < 0) numbers_[unknown] = result_.size++;
    return numbers_[unknown];
  }

  const Operator& op_;
  CraigBampton reducer_;
  std::vector<Branch> stack_;  ///< Those whose parents are still to come.
  std::vector<int> places_, numbers_, rows_, targets_;
  Workspace stiffness_, mass_;
  MatrixXd sum_;
  Operator result_;
};

}  // namespace

std::optional<Operator> condense(const Operator& op, const Elimination& elimination, double reach, double error) {
  require(op.is_linear(), "an operator that is condensed is linear in λ");
  const double unit = std::sqrt(std::sqrt(error) / reach);
  const std::vector<bool> is_tiny = subtrees_within(op, elimination, kTinyCell * unit);
  double tiny = 0;
  for (int i = 0; i < count(is_tiny); ++i) tiny += is_tiny[i] ? elimination.fronts[i].own : 0;
  if (tiny < kLeastTinyShare * op.size) return std::nullopt;

  const std::vector<bool> is_small = subtrees_within(op, elimination, kSmallCell * unit);
  Condenser condenser(op, reach, error);
  for (int i = 0; i < count(is_small); ++i) condenser.visit(elimination.fronts[i], is_small[i]);
  Operator result = condenser.finish();
  find_scales(result, reach);
  return result;
}

}  // namespace waveport::reduction
