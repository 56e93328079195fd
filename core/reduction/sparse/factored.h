#pragma once

#include <functional>
#include <span>
#include <vector>

#include "core/reduction/sparse/factor.h"
#include "core/reduction/sparse/multivector.h"

namespace waveport::reduction {

/// An operator as it acts on multivectors.
class Multiplier {
 public:
  /// `op` must outlive it. Each of `threads` takes its own columns.
  Multiplier(const fem::Operator& op, int threads) : op_(op), threads_(threads) {}

  [[nodiscard]] const fem::Operator& op() const { return op_; }
  [[nodiscard]] int size() const { return op_.size; }
  [[nodiscard]] int channels() const { return static_cast<int>(op_.loads.cols()); }

  /// A_t x.
  [[nodiscard]] MultiVector product(int term, MultiVectorView x) const;
  /// Σ_t weights[t] A_t x.
  [[nodiscard]] MultiVector product(std::span<const double> weights, MultiVectorView x) const;
  /// B f, for columns f of fluxes through the cuts.
  [[nodiscard]] MultiVector loads(const dense::MatrixView& fluxes) const;
  /// Bᵀ x.
  [[nodiscard]] Eigen::MatrixXd traces(MultiVectorView x) const;

 protected:
  /// Shares out so many blocks of vectors among the threads, a few at a time.
  void in_groups(int blocks, const std::function<void(int first, int last)>& work) const;

 private:
  const fem::Operator& op_;
  int threads_;
};

/// An operator with the factors of one real sum of its terms.
class Factored : public Multiplier {
 public:
  /// Factorises Σ_t weights[t] A_t.
  Factored(const fem::Operator& op, const Elimination& elimination, std::vector<double> weights, int threads)
      : Multiplier(op, threads), factor_(op, elimination, std::move(weights), true, threads) {}

  [[nodiscard]] const Factor& factor() const { return factor_; }
  /// Solves with the factors, in place.
  void solve(std::span<VectorBlock> x) const;

 private:
  Factor factor_;
};

}  // namespace waveport::reduction
