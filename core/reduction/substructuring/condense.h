#pragma once

#include <optional>

#include "core/reduction/sparse/elimination.h"

namespace waveport::reduction {

/// A smaller K − λM with the same loads, by Craig–Bampton condensation. A substructure is a group of cells that are far
/// shorter than the waves, such as the layers at a corner, where most unknowns lie. Nothing if few unknowns would go.
///
/// Each substructure becomes one block. It keeps the unknowns on its boundary, with their static extensions (the
/// constraint modes), and a few interior modes. Those are Ritz vectors in place of the usual eigenvectors. For
/// |λ| ≤ `reach` this Galerkin projection errs by at most `error` times the substructure's share of uᵀ(K + reach · M)u.
[[nodiscard]] std::optional<fem::Operator> condense(const fem::Operator& op, const Elimination& elimination,
                                                    double reach, double error);

}  // namespace waveport::reduction
