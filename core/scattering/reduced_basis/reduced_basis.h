#pragma once

#include <memory>
#include <vector>

#include "core/common/formula/formula.h"
#include "core/scattering/reduced_basis/system.h"
#include "core/scattering/response.h"

namespace waveport::scattering {

/// The response of an operator with laws, in a reduced basis. Each sector of symmetry s is projected on a real basis of
/// its own, and
///
///     (I − Nz)⁻¹ = I + Σ Pᵀ B_sᵀ H_s⁻¹ B_s z P,     H_s = Σ_t f_t(λ) A_st − B_s z B_sᵀ,
///
/// over the sectors and their copies P. The A_st are real and symmetric, so S is symmetric, and passive if the laws
/// are.
struct ReducedBasis final : Response {
  /// The laws follow K and M, whose f_t are 1 and −λ.
  static constexpr int kFirstLaw = 2;
  struct Term {
    law::Formula factor;
    int part;  ///< The lossy part that it belongs to, or −1.
  };
  struct Sector {
    projected::System system;
    /// Each has a row for each load of the sector, and a column for each of the whole. A row mixes only equal z.
    std::vector<Eigen::MatrixXd> copies;
  };

  std::vector<Term> laws;
  std::vector<Sector> sectors;
  int parts = 0;

  [[nodiscard]] Structure structure() const override;
  [[nodiscard]] std::unique_ptr<Matching> match(SheetPoint point) const override;
  [[nodiscard]] int terms() const override;
  [[nodiscard]] double flops(int derivatives) const override;
  [[nodiscard]] Eigen::VectorXcd laws_at(Complex root) const override {
    return factors(0, root).bottomRows(laws.size());
  }

  /// Every f_t where √λ is `root`, along a path on which λ has this slope. Column r has the coefficients of order r.
  [[nodiscard]] Eigen::MatrixXcd factors(Complex lambda, Complex root, Complex slope = 0, int order = 0) const;
};

/// For each load of a sector, a load of the whole that has its z.
[[nodiscard]] std::vector<int> channels_of_loads(const std::vector<Eigen::MatrixXd>& copies);

}  // namespace waveport::scattering
