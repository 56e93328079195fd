#pragma once

#include <Eigen/Core>

/// Dense products through OpenBLAS, which picks its kernel for the processor. Eigen's own are fixed at build time.
namespace waveport::dense {

using MatrixView = Eigen::Ref<const Eigen::MatrixXd>;

/// For every later product and factorisation: one thread, or all of this solve's cores.
void use_all_cores(bool all);

/// aᵀ b.
[[nodiscard]] Eigen::MatrixXd inner_products(const MatrixView& a, const MatrixView& b);

/// result += factor · a b.
void add_product(Eigen::Ref<Eigen::MatrixXd> result, double factor, const MatrixView& a, const MatrixView& b);

[[nodiscard]] Eigen::MatrixXd product(const MatrixView& a, const MatrixView& b);

}  // namespace waveport::dense
