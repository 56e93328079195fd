#pragma once

#include <functional>
#include <vector>

#include "core/common/dense/blas.h"
#include "core/common/progress.h"
#include "core/discretisation/fem/operator.h"
#include "core/reduction/sparse/elimination.h"
#include "core/scattering/reduced_basis/system.h"

namespace waveport::reduction {

/// A λ at which the reduced basis is made to hold the solutions.
struct TrainingPoint {
  projected::Weights weights;  ///< Of order 0 only.
  Eigen::VectorXd fluxes;      ///< ω: for each load, the flux that matters there, or else 0.
  /// Whether the traces of those solutions are wanted in loads that have no flux here. The error of such a trace is
  /// that of the field, and not its square.
  bool is_first_order = false;
  /// If errors are relative to a wave that is passed on: the fluxes of the loads that it comes in by, and leaves by.
  Eigen::VectorXd incoming, passing;
};

/// What stands for H⁻¹ in training. Complex factors take four times the work of real ones, and twice the memory.
enum class Preconditioning {
  kReal,         ///< One real matrix, at the centre. It also finds the modes near that.
  kAtShift,      ///< H at one point, which serves a far wider region where the loss is high.
  kAtEachPoint,  ///< H itself, so that each training point is a direct solve, and its error is known exactly.
};

/// So many training points are active at once. Each costs a small factorisation in every round, and the vectors that
/// it adds also serve the others.
inline constexpr int kPointsTogether = 4;

/// A solution of greater norm than this lies beside a pole.
inline constexpr double kBesideAPole = 1e3;

/// Where a reduced basis must hold, and how well.
struct Training {
  /// Training point 0, 1, …. However many are taken, they are spread over the whole region.
  std::function<TrainingPoint(int index)> point;
  /// Training ends once so many points in a row have needed no new vector. With 0, only the first point is taken.
  int validations = 0;
  int required = 0;   ///< So many of the first points lie on narrow features. They are all taken, and validate nothing.
  double center = 0;  ///< A real λ in the middle.
  Preconditioning preconditioning = Preconditioning::kReal;
  projected::Weights shift;              ///< For kAtShift.
  double lift = 1;                       ///< K + lift · M is positive definite, and weighs the two alike.
  double tolerance = kDefaultTolerance;  ///< On ω Bᵀ H⁻¹ B ω.
  /// A weak resonance between two training points adds more to S at its peak than it does at them. So the points may be
  /// held to this share of the tolerance, and the final compression to this share of the error of their fields.
  double margin = 1, compression = 1;
  /// Of a solution with a greater norm than this, only the relative error matters.
  double largest_solution = kBesideAPole;
  /// Random loads, which bring in the modes that couple to no channel. A mode of multiplicity m needs m of them.
  int seeds = 0;
  int most_vectors = 0;
  bool may_split = false;  ///< Whether a basis that would need more throws TooManyEigenvalues, or gives its true error.
  int threads = 1;
  bool keep_fields = false;
};

struct TrainedBasis {
  projected::System system;
  int rounds = 0;
  double mismatch = 0;  ///< The estimated error, as the tolerance measures it.
  /// If kept: the finite-element coefficients of columns of coordinates.
  std::function<Eigen::MatrixXd(const dense::MatrixView& amplitudes)> fields;
};

/// A greedy reduced basis: a real basis that holds the solutions of H u = B ω throughout a region, with every term of
/// the operator projected on it.
///
/// The projected system is solved at a few training points and the true residuals r are formed. As in Davidson's
/// method, the real and imaginary parts of P⁻¹r are then added, where P is the preconditioner. The error of BᵀH⁻¹B is
/// rᵀH⁻¹r, which the energy of P⁻¹r estimates. At the end the basis is compressed by a proper orthogonal decomposition
/// of the solutions.
[[nodiscard]] TrainedBasis train_basis(const fem::Operator& op, const Elimination& elimination, const Training& goal,
                                       const Progress& progress = ignore_progress);

}  // namespace waveport::reduction
