#pragma once

#include <Eigen/Core>
#include <memory>
#include <vector>

#include "core/scattering/reduced_basis/loops.h"

namespace waveport::projected {

/// An operator and its loads, projected on a real basis of the interior. With outgoing waves on the cuts it is
///
///     H = Σ_t f_t A_t − i B κ Bᵀ,
///
/// which is complex and symmetric.
struct System {
  Eigen::MatrixXd terms;  ///< Column t is A_t, packed.
  Eigen::MatrixXd loads;  ///< B, with a row for each vector of the basis.

  [[nodiscard]] int size() const { return static_cast<int>(loads.rows()); }
  /// uᴴ A_t u, with a row for each of `which` terms and a column for each column u.
  [[nodiscard]] Eigen::MatrixXd energies(const std::vector<int>& which, const Eigen::MatrixXcd& states) const;
};

/// The numbers in H along a path. Column r holds the Taylor coefficients of order r.
struct Weights {
  Eigen::MatrixXcd terms;   ///< f_t.
  Eigen::MatrixXcd fluxes;  ///< iκ, for each load.
};

/// H = L D Lᵀ at one point, with the largest diagonal entry that remains as the next pivot.
///
/// Diagonal pivots alone can fail: [ε 1; 1 ε] is well conditioned, but its pivots are ε and −1/ε. The pivots themselves
/// show such a failure. Step j takes d_j l_ij² from diagonal entry i, which was at most |d_j| before and is at most
/// |d_j+1| after. So the multipliers are small unless a pivot far exceeds an earlier one. In that rare case H is
/// factorised again, as P H = L U with partial pivoting.
class Factors {
 public:
  /// At the start of the path. The system must outlive it.
  Factors(const System& system, const Weights& weights);

  [[nodiscard]] Eigen::MatrixXcd solve(const Eigen::MatrixXcd& sides) const;
  /// The Taylor coefficients of H⁻¹ b from those of b, by Leibniz's rule.
  [[nodiscard]] std::vector<Eigen::MatrixXcd> series(const Weights& weights, std::vector<Eigen::MatrixXcd> sides) const;

  [[nodiscard]] Complex log_determinant() const;
  /// Its derivative along the path, by differentiating each step of the factorisation.
  [[nodiscard]] Complex log_slope(const Weights& weights) const;

 private:
  /// Σ_t f_t A_t for the coefficients of one order, packed.
  [[nodiscard]] Split interior(const Weights& weights, int order) const;
  /// Copies the column of a packed matrix that is eliminated at `step`, from the diagonal down.
  void gather(const Split& matrix, int step, double* column) const;
  void exchange(int step, int other, std::vector<Complex>& diagonal);
  /// The Taylor coefficient of H of one order, as a full matrix.
  [[nodiscard]] Eigen::MatrixXcd full(const Weights& weights, int order) const;
  void factorise_with_row_pivots(const Weights& weights);

  const System& system_;
  int size_, loads_;
  std::vector<int> order_;  ///< The unknown that is eliminated at each step.
  /// The columns of B, and then those of L without its diagonal. With iκ as the first pivots, taking their products off
  /// Σ f_t A_t is the same step for both.
  Split columns_;
  std::vector<Complex> pivots_;
  std::shared_ptr<Eigen::PartialPivLU<Eigen::MatrixXcd>> lu_;  ///< Null unless the diagonal pivots grew.
};

}  // namespace waveport::projected
