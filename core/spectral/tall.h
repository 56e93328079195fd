#pragma once

#include <span>
#include <vector>

#include "core/dense/blas.h"
#include "core/spectral/batch.h"

namespace waveport::spectral {

/// Up to kBatch long vectors side by side. The rest of the batch is zero.
struct Strip {
  Batch rows;
  int width = 0;
};

/// A matrix of many rows and few columns, as strips. Solves and products all work on it as it lies, where the BLAS
/// would spend as long repacking it as multiplying.
using Tall = std::vector<Strip>;
using TallView = std::span<const Strip>;

[[nodiscard]] int columns_of(TallView tall);
[[nodiscard]] Tall to_tall(const dense::MatrixView& matrix);
[[nodiscard]] Eigen::MatrixXd to_matrix(TallView tall, Eigen::Index rows);
/// Zeros, in as few strips as can be.
[[nodiscard]] Tall zeros(Eigen::Index rows, int columns);

/// aᵀ b.
[[nodiscard]] Eigen::MatrixXd inner_products(TallView a, TallView b);
/// The diagonal of aᵀ b, for two of one shape.
[[nodiscard]] Eigen::VectorXd squared_norms(TallView a, TallView b);
/// Multiplies each column by its factor.
void scale(Tall& x, const Eigen::VectorXd& factors);
/// x += a c.
void add_product(std::span<Strip> x, TallView a, const dense::MatrixView& c);
/// x ← x c, in place. `c` has no more columns than rows.
void transform(Tall& x, const dense::MatrixView& c);

}  // namespace waveport::spectral
