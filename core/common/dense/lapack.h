#pragma once

#include <optional>

#include "core/common/dense/blas.h"

namespace waveport::dense {

// Decompositions through LAPACK. Each reads the lower triangle, and checks the status.

struct Eigenpairs {
  Eigen::VectorXd values;  ///< Rising.
  Eigen::MatrixXd vectors;
};

[[nodiscard]] Eigenpairs symmetric_eigenpairs(Eigen::MatrixXd matrix);

/// The lower triangular L of A = L Lᵀ; nothing unless A is positive definite.
[[nodiscard]] std::optional<Eigen::MatrixXd> cholesky(Eigen::MatrixXd matrix);

/// The U of a = U Σ Vᵀ, by falling singular value, with no more columns than `a` has. It reads the whole matrix.
[[nodiscard]] Eigen::MatrixXd left_singular_vectors(Eigen::MatrixXd matrix);

}  // namespace waveport::dense
