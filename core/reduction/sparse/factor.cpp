#include "core/reduction/sparse/factor.h"

#include <cblas.h>
#include <lapacke.h>

#include <algorithm>

#include "core/common/errors.h"
#include "core/common/numbers.h"
#include "core/common/parallel.h"

namespace waveport::reduction {
namespace {

/// A front's pivots are delayed if they would add more than this to a diagonal entry. Rounding grows by that factor,
/// and each delayed front makes its parent larger.
constexpr double kMostGrowth = 3e3;
/// The lower triangle is updated in strips of this many columns. Narrower ones waste fewer flops on the upper
/// triangle, and run slower.
constexpr int kStrip = 96;
/// The width of LAPACK's own blocks, for which it needs room.
constexpr int kLapackBlock = 64;
/// A front shares its algebra among threads from this many flops, which pay for starting them, in runs of so many rows.
constexpr double kSharedFlops = 2e7;
constexpr int kSolvedRows = 256;

}  // namespace

Factor::Factor(const fem::Operator& op, const Elimination& elimination, std::vector<double> weights, bool whole,
               int threads)
    : op_(op),
      whole_(whole),
      weights_(std::move(weights)),
      inverse_scales_(op.scales.cwiseInverse()),
      columns_(elimination.fronts.size()) {
  const std::vector<Subtree> subtrees = independent_subtrees(elimination, threads);
  std::vector<Walk> walks(threads, {std::vector<int>(op.size)});
  std::vector<std::vector<Front>> left(subtrees.size());
  in_parallel(count(subtrees), threads, [&](int job, int thread) {
    for (int index = subtrees[job].first; index <= subtrees[job].root; ++index)
      visit(elimination, index, walks[thread]);
    left[job] = std::exchange(walks[thread].stack, {});
  });
  Walk& top = walks[0];
  top.threads = threads;
  for (int index = 0, job = 0; index < count(elimination.fronts); ++index) {
    if (job == count(subtrees) || index < subtrees[job].first) {
      visit(elimination, index, top);
      continue;
    }
    std::ranges::move(left[job], std::back_inserter(top.stack));
    index = subtrees[job++].root;
  }
  require(top.stack.empty(), "every front was taken by its parent");
  for (const Front& front : columns_) {
    if (front.own.cols() > 0)
      panels_.push_back({static_cast<int>(front.own.cols()), count(front.unknowns), front.unknowns.data(),
                         front.own.data(), front.rest.data()});
  }
}

void Factor::visit(const Elimination& elimination, int index, Walk& walk) {
  const Elimination::Front& plan = elimination.fronts[index];
  Front front = assemble(plan, walk);
  const bool is_root = plan.own == count(plan.unknowns);
  eliminate(front, is_root, walk.threads, columns_[index]);
  if (!is_root) walk.stack.push_back(std::move(front));
}

Factor::Front Factor::assemble(const Elimination::Front& plan, Walk& walk) const {
  std::vector<Front>& stack = walk.stack;
  const std::span<const Front> children = std::span(stack).last(plan.children);
  Front front;
  for (const Front& child : children)
    front.unknowns.insert(front.unknowns.end(), child.unknowns.begin(), child.unknowns.begin() + child.own.cols());
  const int width = count(front.unknowns) + plan.own;
  front.unknowns.append_range(plan.unknowns);
  const int height = count(front.unknowns);
  for (int i = 0; i < height; ++i) walk.places[front.unknowns[i]] = i;
  front.own.setZero(height, width);
  front.rest.setZero(height - width, height - width);

  std::vector<int> places;
  // Adds value(i) to the entry in rows places[i] of column places[j], from the diagonal down.
  const auto add_column = [&](int j, const auto& value) {
    const int skipped = places[j] < width ? 0 : width;
    double* column = places[j] < width ? &front.own(0, places[j]) : &front.rest(0, places[j] - width);
    for (int i = j; i < count(places); ++i) column[places[i] - skipped] += value(i);
  };
  for (const Front& child : children) {
    places.clear();
    for (const int unknown : child.unknowns) places.push_back(walk.places[unknown]);
    const int delayed = static_cast<int>(child.own.cols());
    for (int j = 0; j < delayed; ++j) add_column(j, [&](int i) { return child.own(i, j); });
    for (int j = delayed; j < count(places); ++j)
      add_column(j, [&](int i) { return child.rest(i - delayed, j - delayed); });
  }
  stack.resize(stack.size() - children.size());

  Eigen::MatrixXd sum;
  std::vector<int> rows;
  std::vector<double> scales;
  for (const int index : plan.blocks) {
    const std::vector<int>& unknowns = op_.blocks[index].unknowns;
    sum_parts(op_.blocks[index], weights_, sum);
    sort_rows(op_.blocks[index], walk.places, rows, places);
    scales.clear();
    for (const int row : rows) scales.push_back(inverse_scales_[unknowns[row]]);
    for (int j = 0; j < count(rows); ++j)
      add_column(
          j, [&, scale = scales[j], column = &sum(0, rows[j])](int i) { return scale * scales[i] * column[rows[i]]; });
  }
  return front;
}

/// With A₁₁ = P L D Lᵀ Pᵀ and W = A₂₁ P L⁻ᵀ, the columns below are W D⁻¹, and the rest loses W D⁻¹ Wᵀ.
void Factor::eliminate(Front& front, bool is_root, int threads, Front& kept) {
  const int width = static_cast<int>(front.own.cols());
  const int height = count(front.unknowns);
  const int depth = height - width;
  Front done{front.unknowns, front.own, {}};
  std::vector<double> beside(width);
  std::vector<int> swaps(width);
  Eigen::VectorXd work(width * kLapackBlock);
  const int status = LAPACKE_dsytrf_rk_work(LAPACK_COL_MAJOR, 'L', width, done.own.data(), height, beside.data(),
                                            swaps.data(), work.data(), count(work));
  require(status >= 0, "LAPACK accepts the arguments of a front's factorisation");
  if (status > 0 && !is_root) return;
  if (status > 0) singular_ = true;

  auto below = done.own.bottomRows(depth);
  for (int j = 0; j < width; ++j) {
    const int other = std::abs(swaps[j]) - 1;
    if (other == j) continue;
    std::swap(done.unknowns[j], done.unknowns[other]);
    below.col(j).swap(below.col(other));
  }
  if (square(depth) * width < kSharedFlops) threads = 1;
  in_parallel((depth + kSolvedRows - 1) / kSolvedRows, threads, [&](int job, int /*thread*/) {
    const int top = job * kSolvedRows;
    cblas_dtrsm(CblasColMajor, CblasRight, CblasLower, CblasTrans, CblasUnit, std::min(kSolvedRows, depth - top), width,
                1, done.own.data(), height, &below(top, 0), height);
  });
  const Eigen::MatrixXd w = below;
  done.rest.setZero(width, 2);
  int negative = 0;
  Eigen::VectorXd growth = Eigen::VectorXd::Zero(depth);
  for (int j = 0; j < width; ++j) {
    const double a = done.own(j, j);
    if (swaps[j] > 0) {
      below.col(j) *= done.rest(j, 0) = 1 / a;
      negative += a < 0 ? 1 : 0;
      continue;
    }
    const double c = done.own(j + 1, j + 1);
    const double determinant = a * c - square(beside[j]);
    done.rest.middleRows(j, 2) << c / determinant, -beside[j] / determinant, a / determinant, 0;
    below.col(j) = done.rest(j, 0) * w.col(j) + done.rest(j, 1) * w.col(j + 1);
    below.col(j + 1) = done.rest(j, 1) * w.col(j) + done.rest(j + 1, 0) * w.col(j + 1);
    negative += 1;  // The rule takes two rows together only where their determinant is negative.
    ++j;
  }
  for (int j = 0; j < width; ++j) growth += below.col(j).cwiseProduct(w.col(j)).cwiseAbs();
  if (!(growth.array() <= kMostGrowth).all()) return;

  in_parallel((depth + kStrip - 1) / kStrip, threads, [&](int job, int /*thread*/) {
    const int j = job * kStrip;
    cblas_dgemm(CblasColMajor, CblasNoTrans, CblasTrans, depth - j, std::min(kStrip, depth - j), width, -1,
                &below(j, 0), height, &w(j, 0), depth, 1, &front.rest(j, j), depth);
  });
  negative_ += negative;
  front.unknowns.erase(front.unknowns.begin(), front.unknowns.begin() + width);
  front.own.resize(0, 0);
  if (!whole_) return;
  unscale(done);
  kept = std::move(done);
}

/// With S the scales, A = (S L S⁻¹)(S D S)(S L S⁻¹)ᵀ.
void Factor::unscale(Front& columns) const {
  const Eigen::VectorXd scales = op_.scales(columns.unknowns);
  for (Eigen::Index j = 0; j < columns.own.cols(); ++j) {
    columns.own.col(j) = columns.own.col(j).cwiseProduct(scales) * (1 / scales[j]);
    columns.rest(j, 0) /= square(scales[j]);
    if (j + 1 < columns.own.cols()) columns.rest(j, 1) /= scales[j] * scales[j + 1];
  }
}

void Factor::solve(std::span<Batch* const> x) const {
  require(whole_ && !singular_, "only a whole, regular factor is solved with");
  substitute(panels_, x);
}

}  // namespace waveport::reduction
