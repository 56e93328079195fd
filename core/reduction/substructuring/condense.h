#pragma once

#include <optional>

#include "core/reduction/sparse/elimination.h"

namespace waveport::reduction {

/// A smaller K − λM with the same loads, in which each cluster of cells that are far shorter than the waves is one
/// block. Most unknowns of a guide with corners lie in such clusters, in the layers. Nothing if few would go.
///
/// It is Galerkin's projection. A cluster keeps the unknowns on its rim, with their static extensions, and so many
/// fields inside that for |λ| ≤ `reach` it errs by at most `error` times its share of uᵀ(K + reach · M)u.
[[nodiscard]] std::optional<fem::Operator> condense(const fem::Operator& op, const Elimination& elimination,
                                                    double reach, double error);

}  // namespace waveport::reduction
