#pragma once

#include <Eigen/Core>

/// Dense products through OpenBLAS, which picks its kernel for the processor. Eigen's own are fixed at build time.
namespace waveport::dense {

using MatrixView = Eigen::Ref<const Eigen::MatrixXd>;

/// aᵀ b.
[[nodiscard]] Eigen::MatrixXd inner_products(const MatrixView& a, const MatrixView& b);

/// result += factor · a b.
void add_product(Eigen::Ref<Eigen::MatrixXd> result, double factor, const MatrixView& a, const MatrixView& b);

[[nodiscard]] Eigen::MatrixXd product(const MatrixView& a, const MatrixView& b);

}  // namespace waveport::dense
