#include "core/spectral/shift_invert.h"

#include <atomic>
#include <future>

#include "core/common/invariant.h"
#include "core/common/numbers.h"

namespace waveport::spectral {
namespace {

/// Strips that share one reading of the matrix. More of them would push each other out of the cache.
constexpr int kStripsTogether = 2;

}  // namespace

ShiftInvert::ShiftInvert(const fem::Operator& op, const Elimination& elimination, double shift, int threads)
    : op_(op), shift_(shift), threads_(threads), factor_(op, elimination, shift) {
  require(op.is_linear(), "an operator that is reduced to poles is linear in λ");
}

void ShiftInvert::in_groups(int strips, const std::function<void(int, int)>& work) const {
  const int step = strips <= threads_ ? 1 : kStripsTogether;
  std::atomic<int> next = 0;
  const auto loop = [&] {
    for (int first = next.fetch_add(step); first < strips; first = next.fetch_add(step))
      work(first, std::min(first + step, strips));
  };
  std::vector<std::future<void>> helpers;
  for (int thread = 1; thread < threads_ && thread * step < strips; ++thread)
    helpers.push_back(std::async(std::launch::async, loop));
  loop();
  for (std::future<void>& helper : helpers) helper.get();
}

void ShiftInvert::solve(std::span<Strip> x) const {
  in_groups(count(x), [&](int first, int last) {
    std::vector<Batch*> batches;
    for (int i = first; i < last; ++i) batches.push_back(&x[i].rows);
    factor_.solve(batches);
  });
}

Tall ShiftInvert::mass(TallView x) const {
  Tall result(x.size());
  in_groups(count(x), [&](int first, int last) {
    std::vector<const Batch*> batches;
    std::vector<Batch*> products;
    for (int i = first; i < last; ++i) {
      result[i] = {Batch(op_.size, kBatch), x[i].width};
      batches.push_back(&x[i].rows);
      products.push_back(&result[i].rows);
    }
    add_term(op_, fem::Operator::kMass, batches, products);
  });
  return result;
}

Batch ShiftInvert::mass(const Batch& x) const {
  Batch result(op_.size, 1);
  add_term(op_, fem::Operator::kMass, std::array{&x}, std::array{&result});
  return result;
}

Tall ShiftInvert::solve_loads(const dense::MatrixView& fluxes) const {
  const Tall loaded = to_tall(dense::product(op_.loads, fluxes));
  Tall sides = zeros(op_.size, static_cast<int>(fluxes.cols()));
  for (int i = 0; i < count(sides); ++i) sides[i].rows.matrix()(op_.loaded, Eigen::all) = loaded[i].rows.matrix();
  solve(sides);
  return sides;
}

Eigen::MatrixXd ShiftInvert::traces(TallView x) const {
  Tall loaded;
  for (const Strip& strip : x) loaded.push_back({Batch(strip.rows.matrix()(op_.loaded, Eigen::all)), strip.width});
  return dense::inner_products(op_.loads, to_matrix(loaded, count(op_.loaded)));
}

}  // namespace waveport::spectral
