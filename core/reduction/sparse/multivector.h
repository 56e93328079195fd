#pragma once

#include <span>
#include <vector>

#include "core/common/dense/blas.h"
#include "core/reduction/sparse/batch.h"

namespace waveport::reduction {

/// A block of up to kBatch long vectors side by side. The rest of the batch is zero.
struct VectorBlock {
  Batch rows;
  int width = 0;
};

/// A matrix of many rows and few columns, as blocks of vectors. Solves and products all work on it as it lies, where
/// the BLAS would spend as long repacking it as multiplying.
using MultiVector = std::vector<VectorBlock>;
using MultiVectorView = std::span<const VectorBlock>;

[[nodiscard]] int columns_of(MultiVectorView x);
[[nodiscard]] MultiVector to_multivector(const dense::MatrixView& matrix);
[[nodiscard]] Eigen::MatrixXd to_matrix(MultiVectorView x, Eigen::Index rows);
/// Zeros, in as few blocks as can be.
[[nodiscard]] MultiVector zeros(Eigen::Index rows, int columns);

/// The columns of a, and then those of b.
[[nodiscard]] MultiVector joined(MultiVector a, MultiVector b);

/// aᵀ b.
[[nodiscard]] Eigen::MatrixXd inner_products(MultiVectorView a, MultiVectorView b);
/// The diagonal of aᵀ b, for a and b of the same shape.
[[nodiscard]] Eigen::VectorXd squared_norms(MultiVectorView a, MultiVectorView b);
/// Multiplies each column by its factor.
void scale(MultiVector& x, const Eigen::VectorXd& factors);
/// x += a c.
void add_product(std::span<VectorBlock> x, MultiVectorView a, const dense::MatrixView& c);
/// x ← x c, in place. `c` has no more columns than rows.
void transform(MultiVector& x, const dense::MatrixView& c);

}  // namespace waveport::reduction
