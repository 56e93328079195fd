#pragma once

#include <Eigen/Core>
#include <span>

#include "core/discretisation/fem/operator.h"
#include "core/reduction/sparse/batch.h"

namespace waveport::reduction {

// The loops in which a solve spends its time. High-order cells make many small dense pieces, on which a library's
// solve spends its time entering the BLAS, and a compressed product spends it on indices.

/// Consecutive columns of L and of D in L D Lᵀ that have the same rows below their diagonal block.
struct Panel {
  int width, height;
  const int* rows;       ///< `height` of them, the panel's own columns first.
  const double* values;  ///< Of L, column-major, height × width. On and above the diagonal they are not read.
  /// D⁻¹, which is tridiagonal: its diagonal, and then the entries below that.
  const double* pivots = nullptr;
};

/// x ← (L D Lᵀ)⁻¹ x. Several batches of one width share each reading of the matrix from memory.
void substitute(std::span<const Panel> factor, std::span<Batch* const> x);

/// Adds A_t x to `products`, for one term of an operator.
void add_term(const fem::Operator& op, int term, std::span<const Batch* const> x, std::span<Batch* const> products);

}  // namespace waveport::reduction
