#pragma once

#include "core/reduction/pade/pade.h"

namespace waveport::reduction {

/// Component mode synthesis. A long guide has many eigenvalues and many unknowns, so windows on the whole of it would
/// cost the square of its length. It is cut across into components, and each gets its own R-matrix, with the unknowns
/// on its interfaces as extra channels.
///
/// With F the fluxes through the cuts and μ those through the interfaces, the R-matrices are joined by asking that the
/// field be continuous. Writing the poles' amplitudes as a, their traces as C and the constants as D,
///
///     ⎡ E − λ   −C_μ  ⎤ ⎡a⎤   ⎡ C_F  ⎤
///     ⎣ −C_μᵀ   −D_μμ ⎦ ⎣μ⎦ = ⎣ D_μF ⎦ F,     N = D_FF + (the right side)ᵀ (the matrix)⁻¹ (the right side).
///
/// This is an operator again, with the same N and eigenvalues in the region, but only a few unknowns per eigenvalue.
struct Components {
  std::vector<std::vector<int>> blocks;  ///< Of each component.
  double vectors = 0;                    ///< About what reducing them costs, in vectors of the whole operator.
};

/// Cuts where the guide is narrowest, into components that suit a region with so many eigenvalues.
[[nodiscard]] Components cut_into_components(const fem::Operator& op, double eigenvalues);

/// The joined operator, which holds in the region of `options`.
[[nodiscard]] fem::Operator join_components(const fem::Operator& op, const Components& components,
                                            const PadeOptions& options, const Progress& progress = ignore_progress);

}  // namespace waveport::reduction
