#include "core/reduction/sparse/factored.h"

#include "core/common/parallel.h"

namespace waveport::reduction {
namespace {

/// Blocks that share one reading of the matrix. More of them would push each other out of the cache.
constexpr int kBlocksTogether = 2;

}  // namespace

void Multiplier::in_groups(int blocks, const std::function<void(int, int)>& work) const {
  const int step = blocks <= threads_ ? 1 : kBlocksTogether;
  in_parallel((blocks + step - 1) / step, threads_,
              [&](int group, int /*thread*/) { work(group * step, std::min((group + 1) * step, blocks)); });
}

void Factored::solve(std::span<VectorBlock> x) const {
  in_groups(count(x), [&](int first, int last) {
    std::vector<Batch*> batches;
    for (int i = first; i < last; ++i) batches.push_back(&x[i].rows);
    factor_.solve(batches);
  });
}

MultiVector Multiplier::product(int term, MultiVectorView x) const {
  MultiVector result(x.size());
  in_groups(count(x), [&](int first, int last) {
    std::vector<const Batch*> batches;
    std::vector<Batch*> products;
    for (int i = first; i < last; ++i) {
      result[i] = {Batch(op_.size, kBatch), x[i].width};
      batches.push_back(&x[i].rows);
      products.push_back(&result[i].rows);
    }
    add_term(op_, term, batches, products);
  });
  return result;
}

MultiVector Multiplier::product(std::span<const double> weights, MultiVectorView x) const {
  MultiVector sum;
  for (const VectorBlock& block : x) sum.push_back({Batch(op_.size, kBatch), block.width});
  for (int term = 0; term < count(weights); ++term) {
    if (weights[term] == 0) continue;
    const MultiVector part = product(term, x);
    for (int i = 0; i < count(x); ++i) sum[i].rows.matrix() += weights[term] * part[i].rows.matrix();
  }
  return sum;
}

MultiVector Multiplier::loads(const dense::MatrixView& fluxes) const {
  const MultiVector loaded = to_multivector(dense::product(op_.loads, fluxes));
  MultiVector sides = zeros(op_.size, static_cast<int>(fluxes.cols()));
  for (int i = 0; i < count(sides); ++i)
    sides[i].rows.matrix()(op_.loaded, Eigen::indexing::all) = loaded[i].rows.matrix();
  return sides;
}

Eigen::MatrixXd Multiplier::traces(MultiVectorView x) const {
  MultiVector loaded;
  for (const VectorBlock& block : x)
    loaded.push_back({Batch(block.rows.matrix()(op_.loaded, Eigen::indexing::all)), block.width});
  return dense::inner_products(op_.loads, to_matrix(loaded, count(op_.loaded)));
}

}  // namespace waveport::reduction
