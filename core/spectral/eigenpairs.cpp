#include "core/spectral/eigenpairs.h"

#include <Spectra/SymEigsSolver.h>
#include <fmt/core.h>

#include "core/common/errors.h"
#include "core/fem/blas.h"

namespace waveport::spectral {
namespace {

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
    fem::add_product(vector, -1, found, fem::inner_products(found, vector));
    return vector;
  }

  void perform_op(const double* in, double* out) const {
    if (++steps % 32 == 0) progress("eigenpairs", 1 - std::exp(-steps / expected_steps));
    Eigen::Map<Eigen::VectorXd>(out, rows()) =
        projected(op.apply(projected(Eigen::Map<const Eigen::VectorXd>(in, rows()))));
  }
};

}  // namespace

Eigen::MatrixXd lowest_eigenvectors(const ShiftInvert& op, int wanted, double edge, int below,
                                    const Progress& progress) {
  const Eigen::Index size = op.size();
  if (size <= 3 * wanted + 40) return Eigen::MatrixXd::Identity(size, size);
  const double inverse_edge = 1 / (edge - op.shift());
  Eigen::MatrixXd found(size, 0);
  Eigen::Index surely_below = 0;
  Eigen::Index maybe_below = 0;
  for (int run = 0; run < 12 && found.cols() + 2 * wanted + 20 < size; ++run) {
    Deflated deflated{op, found, progress, 2.0 * wanted};
    Spectra::SymEigsSolver<Deflated> solver(deflated, wanted, 2 * wanted + 16);
    const Eigen::VectorXd start = Spectra::SimpleRandom<double>(run + 1).random_vec(size);
    solver.init(start.data());
    solver.compute(Spectra::SortRule::LargestAlge, 100, 1e-9);
    const Eigen::ArrayXd values = solver.eigenvalues();
    surely_below += (values > inverse_edge * (1 + 1e-8)).count();
    maybe_below += (values > inverse_edge * (1 - 1e-8)).count();
    const Eigen::MatrixXd vectors = deflated.projected(solver.eigenvectors());
    found.conservativeResize(size, found.cols() + vectors.cols());
    found.rightCols(vectors.cols()) = vectors;
    if (surely_below > below) break;
    if (maybe_below >= below) return found;
    wanted = below - static_cast<int>(maybe_below) + 2;
  }
  throw SolveFailed(
      fmt::format("the eigensolver found {} eigenvalues in the band, but the inertia counts {}", maybe_below, below));
}

}  // namespace waveport::spectral
