#include "core/scattering/reduced_basis/system.h"

#include <gtest/gtest.h>

namespace waveport::test {
namespace {

using Eigen::MatrixXcd;
using Eigen::MatrixXd;

/// H(t) = `start` + t `slope` − B iκ(t) Bᵀ, with one load and iκ = i (1 + 2t).
struct Pencil {
  Pencil(const MatrixXd& start, const MatrixXd& slope, const Eigen::VectorXd& load)
      : system{MatrixXd(projected::packed(count(load), 0), 2), load},
        matrix(start - kI * load * load.transpose()),
        change(slope - 2.0 * kI * load * load.transpose()) {
    for (int i = 0; i < count(load); ++i) {
      for (int j = 0; j <= i; ++j) system.terms.row(projected::packed(i, j)) << start(i, j), slope(i, j);
    }
  }

  projected::System system;
  projected::Weights weights{MatrixXcd::Identity(2, 2), MatrixXcd{{kI, 2.0 * kI}}};
  MatrixXcd matrix, change;
};

/// Its condition number is about 4 for every small ε, but the first diagonal pivot leaves [ε 1; 1 ε].
Pencil with_small_diagonal(double epsilon) {
  return {MatrixXd{{epsilon, 1, 0}, {1, epsilon, 0}, {0, 0, 3}}, MatrixXd{{1, 2, 0}, {2, 1, 0}, {0, 0, 1}},
          Eigen::Vector3d(0, 0, 1)};
}

TEST(ProjectedFactors, KeepTheirDigitsWhereDiagonalPivotsGrow) {
  const MatrixXcd sides{{0.3}, {Complex(0.7, 0.1)}, {-1.1}};
  for (const double epsilon : {0.5, 0.05, 1e-3, 1e-8, 1e-17, 0.0}) {
    const Pencil pencil = with_small_diagonal(epsilon);
    const projected::Factors factors(pencil.system, pencil.weights);
    const std::vector<MatrixXcd> x = factors.series(pencil.weights, {sides, MatrixXcd::Zero(3, 1)});
    EXPECT_LT((pencil.matrix.lazyProduct(x[0]) - sides).norm(), 1e-13);
    EXPECT_LT((pencil.matrix.lazyProduct(x[1]) + pencil.change.lazyProduct(x[0])).norm(), 1e-13);
    // det H = ((ε + t)² − (1 + 2t)²) (3 + t − i (1 + 2t)).
    EXPECT_LT(std::abs(std::exp(factors.log_determinant()) - (square(epsilon) - 1) * Complex(3, -1)), 1e-13);
    const Complex slope = (2 * epsilon - 4) / (square(epsilon) - 1) + Complex(1, -2) / Complex(3, -1);
    EXPECT_LT(std::abs(factors.log_slope(pencil.weights) - slope), 1e-12);
  }
}

TEST(ProjectedFactors, GiveTheNullVectorOfASingularMatrixWithNoDiagonal) {
  const Pencil pencil(MatrixXd{{0, 1, 0}, {1, 0, 1}, {0, 1, 0}}, MatrixXd::Zero(3, 3), Eigen::Vector3d::Zero());
  const MatrixXcd x = projected::Factors(pencil.system, pencil.weights).solve(MatrixXcd{{1}, {2}, {4}});
  EXPECT_LT(pencil.matrix.lazyProduct(x).norm() / x.norm(), 1e-14);
}

}  // namespace
}  // namespace waveport::test
