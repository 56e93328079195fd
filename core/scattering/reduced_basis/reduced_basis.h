#pragma once

#include <memory>
#include <vector>

#include "core/common/formula/formula.h"
#include "core/scattering/reduced_basis/system.h"
#include "core/scattering/response.h"

namespace waveport::scattering {

/// The response of a lossy domain. Each sector of symmetry s is projected on a real basis of its own, and
///
///     (I − iNκ)⁻¹ = I + Σ Pᵀ B_sᵀ H_s⁻¹ B_s iκ P,     H_s = Σ_t f_t(λ) A_st − i B_s κ B_sᵀ,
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
    /// Each has a row for each load and a column for each channel. A load lies within one threshold.
    std::vector<Eigen::MatrixXd> copies;
  };

  std::vector<Term> laws;
  std::vector<Sector> sectors;
  int parts = 0;

  [[nodiscard]] bool is_dispersive() const override;
  [[nodiscard]] std::unique_ptr<Matching> match(SheetPoint point) const override;
  [[nodiscard]] int terms() const override;
  [[nodiscard]] const ReducedBasis* projection() const override { return this; }

  /// Every f_t where √λ is `root`, along a path on which λ has this slope. Column r has the coefficients of order r.
  [[nodiscard]] Eigen::MatrixXcd factors(Complex lambda, Complex root, Complex slope = 0, int order = 0) const;
};

/// For each load of a sector, a channel that has its threshold.
[[nodiscard]] std::vector<int> channels_of_loads(const std::vector<Eigen::MatrixXd>& copies);

}  // namespace waveport::scattering
