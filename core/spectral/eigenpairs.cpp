#include "core/spectral/eigenpairs.h"

#include <Spectra/SymEigsSolver.h>
#include <fmt/core.h>

#include "core/common/errors.h"
#include "core/dense/blas.h"
#include "core/spectral/block_lanczos.h"

namespace waveport::spectral {
namespace {

/// Entries in the eigenvectors, above which blocks are faster than Spectra.
constexpr double kLargeBasis = 1e6;

/// The operator on the complement of the vectors already found.
struct Deflated {
  using Scalar = double;

  const ShiftInvert& op;
  const Eigen::MatrixXd& found;
  const Progress& progress;
  double expected_steps;
  mutable int steps = 0;

  [[nodiscard]] Eigen::Index rows() const { return op.size(); }
  [[nodiscard]] Eigen::Index cols() const { return op.size(); }

  [[nodiscard]] Eigen::MatrixXd projected(Eigen::MatrixXd vector) const {
    dense::add_product(vector, -1, found, dense::inner_products(found, vector));
    return vector;
  }

  void perform_op(const double* in, double* out) const {
    if (++steps % 32 == 0) progress("eigenpairs", 1 - std::exp(-steps / expected_steps));
    Eigen::Map<Eigen::VectorXd>(out, rows()) =
        projected(op.apply(projected(Eigen::Map<const Eigen::VectorXd>(in, rows()))));
  }
};

/// The `wanted` largest that are not among `found`.
Eigenpairs by_spectra(const ShiftInvert& op, const Eigen::MatrixXd& found, int wanted, int seed,
                      const Progress& progress) {
  Deflated deflated{op, found, progress, 2.0 * wanted};
  Spectra::SymEigsSolver<Deflated> solver(deflated, wanted, 2 * wanted + 16);
  const Eigen::VectorXd start = Spectra::SimpleRandom<double>(seed).random_vec(op.size());
  solver.init(start.data());
  solver.compute(Spectra::SortRule::LargestAlge, 100, kEigenTolerance);
  return {solver.eigenvalues(), deflated.projected(solver.eigenvectors())};
}

}  // namespace

Eigen::MatrixXd lowest_eigenvectors(const ShiftInvert& op, int wanted, double edge, int below,
                                    const Progress& progress) {
  const Eigen::Index size = op.size();
  if (size <= 3 * wanted + 40) return Eigen::MatrixXd::Identity(size, size);
  const bool large = static_cast<double>(size) * wanted > kLargeBasis;
  const double inverse_edge = 1 / (edge - op.shift());
  Eigen::MatrixXd found(size, 0);
  int surely_below = 0;
  int maybe_below = 0;
  for (int run = 0, more = wanted; run < 12 && found.cols() + 2 * more + 20 < size; ++run) {
    const auto [values, vectors] =
        run == 0 && large ? block_lanczos(op, more, progress) : by_spectra(op, found, more, run + 1, progress);
    surely_below += static_cast<int>((values > inverse_edge * (1 + 1e-8)).count());
    maybe_below += static_cast<int>((values > inverse_edge * (1 - 1e-8)).count());
    found.conservativeResize(size, found.cols() + vectors.cols());
    found.rightCols(vectors.cols()) = vectors;
    if (surely_below > below) break;
    if (maybe_below >= below && found.cols() >= wanted) return found;
    more = std::max(below - maybe_below + 2, wanted - static_cast<int>(found.cols()));
  }
  throw SolveFailed(
      fmt::format("the eigensolver found {} eigenvalues in the band, but the inertia counts {}", maybe_below, below));
}

}  // namespace waveport::spectral
