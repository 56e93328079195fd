#include "core/reduction/substructuring/condense.h"

#include <cblas.h>
#include <lapacke.h>

#include <Eigen/Core>
#include <algorithm>
#include <numeric>
#include <optional>
#include <vector>

#include "core/common/dense/blas.h"
#include "core/common/invariant.h"
#include "core/common/numbers.h"

namespace waveport::reduction {
namespace {

using Eigen::MatrixXd;
using fem::Operator;

/// The fields that a cell of length h keeps grow as kh/⁴√error. Below the first of these it keeps few, and past the
/// second it would keep nearly all.
constexpr double kTinyCell = 25, kSmallCell = 70;
/// Condensing costs about three factorisations of what it takes in, and ordering the rest again. That pays if this
/// share of the unknowns lie in tiny cells.
constexpr double kLeastTinyShare = 0.2;
/// A cluster stops growing at so many unknowns on its rim. Its block is dense, so a wider one would cost more in each
/// product than its cells did.
constexpr int kWidestRim = 160;
/// A cluster stops growing at so many fields inside. Each further one costs a pass over all that are wanted.
constexpr int kMostInnerFields = 40;
/// The series in λG is summed only where it falls at least this fast.
constexpr double kSlowestFall = 0.5;
/// This share of its diagonal, for each unknown, keeps the energy on a rim definite where the mass is lost in the
/// rounding of K.
constexpr double kRimRounding = 1e-15;

/// K and M of some cells together, as lower triangles: first for what is inside, and then for the rim that they share
/// with other cells.
template <class Matrix>
struct Substructure {
  int inside;
  Matrix stiffness, mass;

  [[nodiscard]] int rim() const { return static_cast<int>(mass.rows()) - inside; }
};

/// Room for a matrix of any shape. Clusters are many and small, and two threads that allocate each wait for the other.
class Room {
 public:
  /// Its entries are not set.
  Eigen::Map<MatrixXd> shaped(Eigen::Index rows, Eigen::Index columns) {
    if (std::ssize(entries_) < rows * columns) entries_.resize(2 * rows * columns);
    return {entries_.data(), rows, columns};
  }

 private:
  std::vector<double> entries_;
};

/// Replaces the inside of a cluster by few fields, so that for |λ| ≤ `reach` it errs by at most about `error` times its
/// uᵀ(K + reach · M)u.
class SubstructureReducer {
 public:
  using Whole = Substructure<Eigen::Map<MatrixXd>>;

  SubstructureReducer(double reach, double error) : reach_(reach), error_(error) {}

  /// Overwrites `whole`. Nothing if the waves are too short for it.
  [[nodiscard]] std::optional<Substructure<MatrixXd>> reduced(Whole& whole) {
    const int rim = whole.rim();
    auto basis = basis_.shaped(whole.inside, kMostInnerFields);
    if (!decouple(whole) || !choose_fields(whole, basis)) return std::nullopt;
    const int size = fields_ + rim;
    Substructure<MatrixXd> result{fields_, MatrixXd::Identity(size, size), MatrixXd(size, size)};
    result.stiffness.bottomRightCorner(rim, rim) = whole.stiffness.bottomRightCorner(rim, rim);
    result.mass.bottomRightCorner(rim, rim) = whole.mass.bottomRightCorner(rim, rim);
    if (fields_ == 0) return result;
    auto columns = work_.shaped(whole.mass.rows(), fields_).setZero();
    dense::add_product(columns, 1, whole.mass.leftCols(whole.inside), basis.leftCols(fields_));
    result.mass.topLeftCorner(fields_, fields_) =
        dense::inner_products(basis.leftCols(fields_), columns.topRows(whole.inside));
    result.mass.bottomLeftCorner(rim, fields_) = columns.bottomRows(rim);
    result.mass.topRightCorner(fields_, rim).setZero();
    return result;
  }

 private:
  /// With K_ii = L Lᵀ and W = K_ri L⁻ᵀ, changes the inside to y = Lᵀu_i + Wᵀu_r. Then K = [I 0; 0 S] and M = [G Cᵀ; C
  /// M̃], where G = L⁻¹M_ii L⁻ᵀ, Z = M_ri L⁻ᵀ, C = Z − WG, and M̃ = M_rr − (Z − WG/2)Wᵀ − W(Z − WG/2)ᵀ. Of K only S is
  /// written. Returns false if K_ii is not definite.
  bool decouple(Whole& whole) {
    const int inside = whole.inside;
    const int rim = whole.rim();
    const int size = inside + rim;
    auto& k = whole.stiffness;
    auto& m = whole.mass;
    if (LAPACKE_dpotrf_work(LAPACK_COL_MAJOR, 'L', inside, k.data(), size) != 0) return false;
    const auto divide = [&](double* rows, int number) {
      cblas_dtrsm(CblasColMajor, CblasRight, CblasLower, CblasTrans, CblasNonUnit, number, inside, 1, k.data(), size,
                  rows, size);
    };
    auto g = m.topLeftCorner(inside, inside);
    g.triangularView<Eigen::StrictlyUpper>() = g.transpose();
    divide(&k(inside, 0), rim);
    divide(m.data(), size);
    g.transposeInPlace();
    divide(m.data(), inside);
    auto half = work_.shaped(rim, inside).setZero();
    dense::add_product(half, 0.5, k.bottomLeftCorner(rim, inside), g);
    cblas_dsyrk(CblasColMajor, CblasLower, CblasNoTrans, rim, inside, -1, &k(inside, 0), size, 1, &k(inside, inside),
                size);
    m.bottomLeftCorner(rim, inside) -= half;
    cblas_dsyr2k(CblasColMajor, CblasLower, CblasNoTrans, rim, inside, -1, &m(inside, 0), size, &k(inside, 0), size, 1,
                 &m(inside, inside), size);
    m.bottomLeftCorner(rim, inside) -= half;
    return true;
  }

  /// Gram–Schmidt, taking the longest column first, until the squares of what is left of `wanted` sum to less than the
  /// error. Returns false if that takes too many.
  bool add_fields(Eigen::Map<MatrixXd>& basis, Eigen::Map<MatrixXd> wanted) {
    for (int taken = 0;; ++fields_) {
      double left = 0;
      std::pair<double, Eigen::Index> longest;
      for (Eigen::Index j = 0; j < wanted.cols(); ++j) {
        for (int i = taken; i < fields_; ++i) wanted.col(j) -= basis.col(i).dot(wanted.col(j)) * basis.col(i);
        const double squares = wanted.col(j).squaredNorm();
        left += squares;
        longest = std::max(longest, {squares, j});
      }
      taken = fields_;
      if (left <= error_ || fields_ == basis.rows()) return true;
      if (fields_ == basis.cols()) return false;
      auto next = basis.col(fields_) = wanted.col(longest.second);
      for (int i = 0; i < fields_; ++i) next -= basis.col(i).dot(next) * basis.col(i);
      next.normalize();
    }
  }

  /// Nothing inside is loaded, so y = Σ_n (λG)ⁿ λCᵀu_r. The basis is made to hold each term, for every u_r of unit
  /// energy. Galerkin's error is the square of what it leaves.
  bool choose_fields(const Whole& whole, Eigen::Map<MatrixXd>& basis) {
    const int inside = whole.inside;
    const int rim = whole.rim();
    const auto g = whole.mass.topLeftCorner(inside, inside);
    fields_ = 0;
    // ‖λG‖ bounds the square of the first term, and the fall from each term to the next.
    if (reach_ * g.trace() <= error_) return true;
    const double fall = reach_ * g.norm();
    if (!(fall < kSlowestFall)) return false;
    auto energy = work_.shaped(rim, rim);
    energy = whole.stiffness.bottomRightCorner(rim, rim) + reach_ * whole.mass.bottomRightCorner(rim, rim);
    energy.diagonal() *= 1 + kRimRounding * rim;
    if (LAPACKE_dpotrf_work(LAPACK_COL_MAJOR, 'L', rim, energy.data(), rim) != 0) return false;
    auto term = term_.shaped(inside, rim);
    term = whole.mass.bottomLeftCorner(rim, inside).transpose();
    cblas_dtrsm(CblasColMajor, CblasRight, CblasLower, CblasTrans, CblasNonUnit, inside, rim, reach_, energy.data(),
                rim, term.data(), inside);
    for (auto copy = work_.shaped(inside, rim);;) {
      copy = term;
      if (!add_fields(basis, copy)) return false;
      if (square(fall) * term.squaredNorm() <= error_) return true;
      copy = term;
      dense::add_product(term.setZero(), reach_, g, copy);
    }
  }

  double reach_, error_;
  int fields_ = 0;  ///< The columns of the basis so far.
  Room basis_, term_, work_;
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

/// Whether each front, with all below it, has a narrow rim, no load, and no cell longer than this.
std::vector<bool> subtrees_within(const Operator& op, const Elimination& elimination, double length) {
  std::vector<bool> is_loaded(op.size);
  for (const int unknown : op.loaded) is_loaded[unknown] = true;
  std::vector<bool> result;
  std::vector<int> roots;  // Of the subtrees whose parents are still to come.
  for (const Elimination::Front& front : elimination.fronts) {
    const int rim = count(front.unknowns) - front.own;
    result.push_back(
        rim > 0 && rim <= kWidestRim &&
        std::ranges::all_of(std::span(roots).last(front.children), [&](int child) -> bool { return result[child]; }) &&
        std::ranges::all_of(front.blocks, [&](int block) { return op.blocks[block].length <= length; }) &&
        std::ranges::none_of(std::span(front.unknowns).first(front.own), [&](int i) -> bool { return is_loaded[i]; }));
    roots.resize(roots.size() - front.children);
    roots.push_back(count(result) - 1);
  }
  return result;
}

/// Goes up the tree of the elimination. Each front joins its children's clusters and its own cells into one cluster,
/// until that no longer pays.
class Condenser {
 public:
  Condenser(const Operator& op, double reach, double error)
      : op_(op), reducer_(reach, error), places_(op.size), numbers_(op.size, -1) {}

  void visit(const Elimination::Front& front, bool is_small) {
    const std::span children = std::span(stack_).last(front.children);
    Branch next{std::span(front.unknowns).subspan(front.own)};
    if (is_small && std::ranges::all_of(children, [](const Branch& child) { return child.cluster.has_value(); })) {
      SubstructureReducer::Whole whole = joined(front, children);
      next.cluster = reducer_.reduced(whole);
      for (const Branch& child : children) next.length = std::max(next.length, child.length);
      for (const int block : front.blocks) next.length = std::max(next.length, op_.blocks[block].length);
    }
    if (!next.cluster) keep(front, children);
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
    std::span<const int> rim;
    std::optional<Substructure<MatrixXd>> cluster;  ///< Nothing if it is in the result already.
    double length = 0;                              ///< Of its longest cell.
  };

  /// The fields inside the children come first, and then the front's unknowns in their order.
  SubstructureReducer::Whole joined(const Elimination::Front& front, std::span<const Branch> children) {
    int fields = 0;
    for (const Branch& child : children) fields += child.cluster ? child.cluster->inside : 0;
    const int size = fields + count(front.unknowns);
    for (int i = 0; i < count(front.unknowns); ++i) places_[front.unknowns[i]] = fields + i;
    SubstructureReducer::Whole whole{fields + front.own, stiffness_.shaped(size, size).setZero(),
                                     mass_.shaped(size, size).setZero()};
    for (int next = 0; const auto& [rim, cluster, length] : children) {
      if (!cluster) continue;
      targets_.clear();
      for (int i = 0; i < cluster->inside; ++i) targets_.push_back(next++);
      for (const int unknown : rim) targets_.push_back(places_[unknown]);
      rows_.resize(targets_.size());
      std::iota(rows_.begin(), rows_.end(), 0);
      add_lower(cluster->stiffness, rows_, targets_, whole.stiffness);
      add_lower(cluster->mass, rows_, targets_, whole.mass);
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
    for (const auto& [rim, cluster, length] : children) {
      if (!cluster) continue;
      Operator::Block& block = result_.blocks.emplace_back();
      for (int i = 0; i < cluster->inside; ++i) block.unknowns.push_back(result_.size++);
      for (const int unknown : rim) block.unknowns.push_back(number_of(unknown));
      block.length = length;
      block.parts = {{Operator::kStiffness, 1, full(cluster->stiffness)}, {Operator::kMass, 1, full(cluster->mass)}};
    }
    for (const int index : front.blocks) {
      for (int& unknown : result_.blocks.emplace_back(op_.blocks[index]).unknowns) unknown = number_of(unknown);
    }
  }

  /// In the result.
  int number_of(int unknown) {
    if (unknown < 0) return unknown;
    if (numbers_[unknown] < 0) numbers_[unknown] = result_.size++;
    return numbers_[unknown];
  }

  const Operator& op_;
  SubstructureReducer reducer_;
  std::vector<Branch> stack_;  ///< Those whose parents are still to come.
  std::vector<int> places_, numbers_, rows_, targets_;
  Room stiffness_, mass_;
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
