#include "core/reduction/pade/residuals.h"

namespace waveport::reduction {
namespace {

using Eigen::MatrixXd;

/// Galerkin's error in N is z rᵀM(I − zT)⁻¹r. The residual r holds none of the converged poles, so the inverse is
/// about the region's width over the distance to the first pole that has not converged. Few such poles couple
/// to the residual, so this factor covers the inverse.
constexpr double kAmplification = 2;
/// A Ritz value is off by its residual squared over its gap to what is unknown, which is at least this share of it.
constexpr double kLeastGap = 0.25;
/// A random column has more than this share of every eigenvector. An eigenvector that the space lacks stays whole in
/// the column's residual, so a smaller residual shows that none is missing.
constexpr double kSeedResidual = 1e-4;

/// A pole on a threshold gets this share of the usual error, so that what is left is the mesh's.
constexpr double kShareOnThreshold = 1e-4;

double share_allowed(double pole, const PadeOptions& options) {
  double distance = options.spacing;
  for (const double threshold : options.thresholds) distance = std::min(distance, std::abs(pole - threshold));
  return std::max(std::sqrt(distance / options.spacing), kShareOnThreshold);
}

}  // namespace

double error_per_residual(Complex z) { return kAmplification * std::abs(z); }

double worst_of(const MatrixXd& residuals) {
  return residuals.size() == 0 ? 0 : residuals.colwise().squaredNorm().maxCoeff();
}

/// With y = (I − zH)⁻¹g, the residual is the tracked column's own pending part, plus zRy.
Residuals residuals_of(const Krylov& krylov, const dense::Eigenpairs& ritz, int loads, double shift,
                       const PadeOptions& options) {
  const MatrixXd coupling = dense::product(krylov.coupling(), ritz.vectors);
  const MatrixXd coordinates = dense::inner_products(ritz.vectors, krylov.tracked());
  const Eigen::Index seeds = coordinates.cols() - loads;
  const Eigen::Index parts = 2 * std::ssize(options.rim);
  Residuals result{MatrixXd(krylov.pending(), parts * loads), MatrixXd(krylov.pending(), parts * seeds)};
  for (Eigen::Index part = 0; part < parts; ++part) {
    Complex z = options.rim[part / 2] - shift;
    // A real point may lie on a pole, where N has no accuracy and needs none, so it is judged a little above.
    if (z.imag() == 0) z.imag(std::abs(z) / 2);
    const Eigen::VectorXcd factors = z / (1.0 - z * ritz.values.array());
    MatrixXd residual = dense::product(
        coupling, (part % 2 == 0 ? factors.real().eval() : factors.imag().eval()).asDiagonal() * coordinates);
    if (part % 2 == 0) residual += krylov.tracked_pending();
    result.of_loads.middleCols(part * loads, loads) =
        std::sqrt(error_per_residual(z) / options.tolerance) * residual.leftCols(loads);
    result.of_seeds.middleCols(part * seeds, seeds) = residual.rightCols(seeds) / kSeedResidual;
  }
  std::vector<Eigen::Index> inside;
  for (Eigen::Index m = 0; m < ritz.values.size(); ++m) {
    const double pole = shift + 1 / ritz.values[m];
    if (pole < options.low || pole > options.high) continue;
    inside.push_back(m);
    ++(pole > shift ? result.above : result.below);
  }
  // An error in θ is θ² times that in E.
  Eigen::ArrayXd allowed = options.tolerance * options.spacing * kLeastGap * ritz.values(inside).array().abs().cube();
  for (int i = 0; i < count(inside); ++i) allowed[i] *= share_allowed(shift + 1 / ritz.values[inside[i]], options);
  result.of_poles = coupling(Eigen::indexing::all, inside) * allowed.rsqrt().matrix().asDiagonal();
  return result;
}

}  // namespace waveport::reduction
