#include "core/reduction/pade/krylov.h"

#include <Spectra/SymGEigsShiftSolver.h>

#include <random>

namespace waveport::reduction {
namespace {

/// The residual of a converged eigenpair, relative to its eigenvalue. The eigenvalue's error is its square.
constexpr double kResidual = 1e-9;
/// Spectra keeps twice the wanted vectors and these, which spare it restarts when few are wanted.
constexpr int kSpareVectors = 16;
constexpr int kMostRestarts = 200;

/// An operator in the form that Spectra takes.
struct Action {
  using Scalar = double;

  Eigen::Index size;
  std::function<Batch(Batch)> act;

  [[nodiscard]] Eigen::Index rows() const { return size; }
  [[nodiscard]] Eigen::Index cols() const { return size; }
  void set_shift(double /*shift*/) {}  // The factor has it already.
  void perform_op(const double* in, double* out) const {
    Eigen::Map<Batch::Matrix>(out, size, 1) = act(Batch(Eigen::Map<const Batch::Matrix>(in, size, 1))).matrix();
  }
};

}  // namespace

Eigen::MatrixXd random_columns(int rows, int columns, int seed) {
  std::mt19937_64 random(seed);
  Eigen::MatrixXd result(rows, columns);
  for (double& entry : result.reshaped())
    entry = std::ldexp(static_cast<double>(static_cast<std::int64_t>(random())),
                       -std::numeric_limits<std::int64_t>::digits);
  return result;
}

Eigen::MatrixXd missing_eigenvectors(const ShiftInvert& op, const Krylov& known, int wanted, bool above,
                                     const std::function<void()>& heartbeat) {
  const int room = 2 * wanted + kSpareVectors;
  const int left = op.size() - known.size();
  if (left < 2 * room) return random_columns(op.size(), left, known.size());
  Action inverse{op.size(), [&](Batch x) {
                   heartbeat();
                   op.solve(x);
                   known.deflate(x);
                   return x;
                 }};
  Action mass{op.size(), [&](const Batch& x) { return op.mass(x); }};
  Spectra::SymGEigsShiftSolver<Action, Action, Spectra::GEigsMode::ShiftInvert> solver(inverse, mass, wanted, room,
                                                                                       op.shift());
  Batch start(random_columns(op.size(), 1, known.size()));
  known.deflate(start);
  start = inverse.act(op.mass(start));
  solver.init(start.data());
  solver.compute(above ? Spectra::SortRule::LargestAlge : Spectra::SortRule::SmallestAlge, kMostRestarts, kResidual);
  return solver.eigenvectors();
}

}  // namespace waveport::reduction
