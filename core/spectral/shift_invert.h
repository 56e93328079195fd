#pragma once

#include <functional>

#include "core/spectral/factor.h"
#include "core/spectral/tall.h"

namespace waveport::spectral {

/// The operator T = (K − σM)⁻¹M about a real centre σ. It is symmetric in the inner product xᵀMy, its eigenvalues are
/// θ = 1/(E_m − σ), and with X = (K − σM)⁻¹B and z = λ − σ,
///
///     N(λ) = N(σ) + z Xᵀ M (I − zT)⁻¹ X.
///
/// The eigenvalues nearest σ are the extreme ones of T, which a Krylov space finds first. The huge ones of a graded
/// mesh lie harmlessly near 0.
class ShiftInvert {
 public:
  /// `op` must outlive it. Each of `threads` takes its own columns.
  ShiftInvert(const fem::Operator& op, const Elimination& elimination, double shift, int threads = 1);

  [[nodiscard]] int size() const { return op_.size; }
  [[nodiscard]] int channels() const { return static_cast<int>(op_.loads.cols()); }
  [[nodiscard]] double shift() const { return shift_; }
  [[nodiscard]] const Factor& factor() const { return factor_; }

  /// x ← (K − σM)⁻¹ x.
  void solve(std::span<Strip> x) const;
  /// M x.
  [[nodiscard]] Tall mass(TallView x) const;
  /// The same two for a single vector, as a batch of one column.
  void solve(Batch& x) const { factor_.solve(std::array{&x}); }
  [[nodiscard]] Batch mass(const Batch& x) const;
  /// X f, for columns f of fluxes through the cuts.
  [[nodiscard]] Tall solve_loads(const dense::MatrixView& fluxes) const;
  /// Bᵀ x.
  [[nodiscard]] Eigen::MatrixXd traces(TallView x) const;

 private:
  /// Shares out so many strips among the threads, a few at a time.
  void in_groups(int strips, const std::function<void(int first, int last)>& work) const;

  const fem::Operator& op_;
  double shift_;
  int threads_;
  Factor factor_;
};

}  // namespace waveport::spectral
