#pragma once

#include "core/reduction/pade/pade.h"

namespace waveport::reduction {

/// A long guide has many eigenvalues and many unknowns, so windows on the whole of it would cost the square of its
/// length. It is cut across into pieces, and each is reduced alone, with the unknowns on its seams as extra channels.
///
/// With F the fluxes through the cuts and μ those through the seams, the pieces' sums are joined by asking that the
/// field be continuous. Writing the poles' amplitudes as a, their traces as C and the constants as D,
///
///     ⎡ E − λ   −C_μ  ⎤ ⎡a⎤   ⎡ C_F  ⎤
///     ⎣ −C_μᵀ   −D_μμ ⎦ ⎣μ⎦ = ⎣ D_μF ⎦ F,     N = D_FF + (the right side)ᵀ (the matrix)⁻¹ (the right side).
///
/// That is an operator again, with the same N and the same eigenvalues in the region, and a few unknowns for each.
struct Components {
  std::vector<std::vector<int>> blocks;  ///< Of each piece.
  double vectors = 0;                    ///< About what reducing them costs, in vectors of the whole operator.
};

/// Cuts where the guide is narrowest, into pieces that suit a region with so many eigenvalues.
[[nodiscard]] Components cut_into_components(const fem::Operator& op, double eigenvalues);

/// The joined operator, which holds in the region of `options`.
[[nodiscard]] fem::Operator join_components(const fem::Operator& op, const Components& pieces,
                                            const PadeOptions& options, const Progress& progress = ignore_progress);

}  // namespace waveport::reduction
