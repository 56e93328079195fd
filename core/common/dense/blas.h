#pragma once

#include <Eigen/Core>
#include <optional>

/// Dense algebra through OpenBLAS, which picks its kernels for the processor. Eigen's own are fixed at build time.
namespace waveport::dense {

using MatrixView = Eigen::Ref<const Eigen::MatrixXd>;

/// aᵀ b.
[[nodiscard]] Eigen::MatrixXd inner_products(const MatrixView& a, const MatrixView& b);

/// result += factor · a b.
void add_product(Eigen::Ref<Eigen::MatrixXd> result, double factor, const MatrixView& a, const MatrixView& b);

[[nodiscard]] Eigen::MatrixXd product(const MatrixView& a, const MatrixView& b);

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
