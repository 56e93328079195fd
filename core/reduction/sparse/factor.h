#pragma once

#include <atomic>
#include "core/reduction/sparse/elimination.h"
#include "core/reduction/sparse/panels.h"

namespace waveport::reduction {

/// A(λ) = L D Lᵀ at a real λ, by the multifrontal method. A is indefinite, so D has blocks of one or two rows.
///
/// Pivots are chosen within each front, by LAPACK's bounded Bunch–Kaufman rule. A front's own block is nearly singular
/// where λ is near an eigenvalue of the part of the domain below it; its pivots are then delayed to its parent.
class Factor {
 public:
  /// Unless `whole`, only the inertia is found, in little memory. `op` must outlive it. The result does not depend
  /// on `threads`.
  Factor(const fem::Operator& op, const Elimination& elimination, double lambda, bool whole = true, int threads = 1)
      : Factor(op, elimination, op.real_factors(lambda), whole, threads) {}
  /// Of Σ_t weights[t] A_t.
  Factor(const fem::Operator& op, const Elimination& elimination, std::vector<double> weights, bool whole = true,
         int threads = 1);

  /// By Sylvester's law, for K − λM this is how many eigenvalues lie below λ.
  [[nodiscard]] int negative() const { return negative_; }
  /// Whether λ is an eigenvalue to the last bit, so that nothing can be solved.
  [[nodiscard]] bool is_singular() const { return singular_; }

  /// x ← A⁻¹x.
  void solve(std::span<Batch* const> x) const;

 private:
  /// A dense symmetric matrix on some unknowns, as its first columns and the lower triangle of the rest.
  struct Front {
    std::vector<int> unknowns;
    Eigen::MatrixXd own, rest;
  };

  /// What one thread needs as it goes through a subtree.
  struct Walk {
    std::vector<int> places;   ///< Of each unknown in the current front.
    std::vector<Front> stack;  ///< What fronts have left for their parents.
    int threads = 1;           ///< For the dense algebra of one front.
  };

  void visit(const Elimination& elimination, int index, Walk& walk);
  /// Sums the blocks and what the children left, which it takes off the stack.
  Front assemble(const Elimination::Front& plan, Walk& walk) const;
  /// Eliminates the front's own unknowns, or leaves it as it is if that would lose digits.
  void eliminate(Front& front, bool is_root, int threads, Front& kept);
  /// Makes a front's columns those of the matrix before it was scaled.
  void unscale(Front& columns) const;

  const fem::Operator& op_;
  bool whole_;
  std::vector<double> weights_;     ///< f_t(λ).
  Eigen::VectorXd inverse_scales_;  ///< All is done on the matrix scaled by these, whose diagonal is about 1.
  std::atomic<int> negative_ = 0;
  std::atomic<bool> singular_ = false;
  std::vector<Front> columns_;  ///< Each has its part of D⁻¹ as its `rest`.
  std::vector<Panel> panels_;
};

}  // namespace waveport::reduction
