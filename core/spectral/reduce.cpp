#include "core/spectral/reduce.h"

#include <fmt/core.h>

#include "core/common/errors.h"
#include "core/common/limits.h"
#include "core/common/machine.h"
#include "core/dense/blas.h"
#include "core/spectral/direct.h"
#include "core/spectral/eigenpairs.h"
#include "core/spectral/subspace.h"

namespace waveport::spectral {
namespace {

/// Just past the band, and no round number, so that no closed-form eigenvalue lies on it.
constexpr double kEdge = 1.0137;
constexpr int kMostBlocks = 200;

/// Each block is the residual of the solution at the band's edge, times its channel's weight, so a column's length
/// is what it still adds to N, squared. Those of the fast-decaying channels drop out early, which keeps the sum short.
void add_tail(Subspace& space, const ShiftInvert& op, const Eigen::MatrixXd& direct, const Options& options,
              Reduction& result, const Progress& progress) {
  const double edge = kEdge * options.band;
  const auto weighted = [&](const Eigen::MatrixXd& response) {
    return (options.weights.asDiagonal() * response * options.weights.asDiagonal()).cwiseAbs().maxCoeff();
  };
  const double negligible = options.tail_blocks ? 1e-13 : 0.25 * std::sqrt(options.tolerance);
  Eigen::MatrixXd block = op.loads() * options.weights.asDiagonal();
  for (int second_looks = 0; result.tail_blocks < options.tail_blocks.value_or(kMostBlocks);) {
    progress("tail", 1 - std::pow(0.7, result.tail_blocks));
    Eigen::MatrixXd directions = space.new_directions(block, negligible);
    // What was dropped as negligible may have grown with the solution. What keeps coming back is only rounding.
    if (directions.cols() == 0 && !options.tail_blocks && ++second_looks <= 20) {
      directions = space.new_directions(space.residual(edge) * options.weights.asDiagonal(), negligible);
    }
    if (directions.cols() == 0) break;
    const Eigen::MatrixXd images = space.append(directions);
    ++result.tail_blocks;
    const Subspace::Solution solution = space.solve(edge);
    if (!options.tail_blocks && weighted(solution.response - direct) <= options.tolerance) break;
    // T takes all but the newest directions into the space, so only they leave a residual.
    const Eigen::MatrixXd shares = solution.coordinates.bottomRows(directions.cols()) * options.weights.asDiagonal();
    block = dense::product(images, (edge - op.shift()) * shares);
  }
  // Both discretisations would stop short alike, and their difference would not show it.
  if (result.tail_blocks == kMostBlocks)
    throw SolveFailed("the sum over poles does not converge; is a well very deep?");
  result.mismatch = weighted(space.solve(edge).response - direct);
}

}  // namespace

void check_memory(double unknowns, double nonzeros, double factor_bytes, int eigenpairs, int channels, double memory) {
  constexpr double kProgram = 120e6;
  const double bytes =
      kProgram + 1.7 * factor_bytes + 64 * nonzeros + 8 * unknowns * (4 * eigenpairs + 9 * channels + 30);
  if (bytes <= memory) return;
  throw LimitExceeded(
      fmt::format("{:.0f} unknowns would need about {:.0f} MB or more, but the limit worker_memory leaves {:.0f} MB; "
                  "ask for a looser "
                  "tolerance or a smaller λ, or raise the server's --worker-memory",
                  unknowns, bytes / 1e6, memory / 1e6));
}

Reduction reduce(const Pencil& pencil, const Options& options, const Progress& progress) {
  if (pencil.mass.rows() == 0) throw InvalidInput("the mesh has no unknowns; use a higher order or smaller elements");
  const double edge = kEdge * options.band;
  Reduction result;
  progress("ordering", 0);
  Cholesky cholesky(pencil.mass, options.solid);
  const auto check_fit = [&](int eigenpairs) {
    check_memory(static_cast<double>(pencil.mass.rows()), static_cast<double>(pencil.mass.nonZeros()),
                 cholesky.factor_bytes(), eigenpairs, static_cast<int>(pencil.loads.cols()), options.memory);
  };
  check_fit(0);

  progress("counting", 0);
  // A plane's fronts are too small to share out; its two discretisations run side by side instead.
  if (options.solid) dense::use_all_cores(true);
  Eigen::MatrixXd direct;
  {
    DirectSolver solver(pencil.mass, cholesky.places());
    result.in_band = solver.factorise(pencil.at(edge));
    direct = dense::inner_products(pencil.loads, solver.solve(pencil.loads));
  }
  const int spare = pencil.loads.cols() == 0 ? 2 : std::min(result.in_band / 2, 30) + 3;
  const int wanted = std::max(options.eigenpairs.value_or(result.in_band + spare), result.in_band);
  limits::kEigenpairs.check(wanted, "eigenpairs would be needed", "ask for a smaller λ");
  check_fit(wanted);

  progress("factorising", 0);
  const ShiftInvert op(pencil, cholesky, 1.05 * pencil.least_potential - options.band / 4,
                       options.solid ? std::min(own_cores(), 8) : 1);
  if (options.solid) dense::use_all_cores(false);
  Subspace space(op);
  const Eigen::MatrixXd eigenvectors = lowest_eigenvectors(op, wanted, edge, result.in_band, progress);
  result.eigenpairs = static_cast<int>(eigenvectors.cols());
  space.append(eigenvectors);
  if (pencil.loads.cols() > 0) add_tail(space, op, direct, options, result, progress);

  Subspace::Diagonal diagonal = space.diagonalise(options.keep_vectors);
  result.poles = std::move(diagonal.poles);
  result.traces = std::move(diagonal.traces);
  result.vectors = std::move(diagonal.vectors);
  return result;
}

}  // namespace waveport::spectral
