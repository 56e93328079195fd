#include "core/reduction/reduced_basis/training.h"

#include <algorithm>
#include <deque>
#include <memory>

#include "core/common/dense/blas.h"
#include "core/common/errors.h"
#include "core/reduction/pade/krylov.h"
#include "core/reduction/pade/pade.h"
#include "core/reduction/reduced_basis/complex_factor.h"
#include "core/reduction/reduced_basis/subspace.h"
#include "core/scattering/validity.h"

namespace waveport::reduction {
namespace {

using Eigen::MatrixXcd;
using Eigen::MatrixXd;
using Eigen::VectorXd;
using fem::Operator;

/// A round tests one random mixture for every so many loads at each point, and at least this many. More mixtures take
/// fewer rounds, and add vectors that would not have been needed.
constexpr int kLoadsPerMixture = 4, kFewestMixtures = 2;
/// A training point is met at this share of the tolerance. The rest of the tolerance is for compressing the basis.
constexpr double kMetShare = 0.25;
/// Directions whose energy is below this share of the tolerance, or of the largest in their round, are not added.
constexpr double kLeastShare = 0.03, kLeastOfLargest = 1e-5;
/// A point is given up after this many rounds that did not halve its error, and training after so many such points.
constexpr int kMostIdleRounds = 20;
constexpr int kMostFailures = 4;
/// No field is asked to have a smaller error than this, which rounding would hide.
constexpr double kLeastFieldError = 1e-11;
/// A seed's solution is scaled to this norm, of which each mode in the region has a share.
constexpr double kSeedNorm = 20;
/// The typical size of a term is taken from this many points.
constexpr int kSurveyedPoints = 16;
/// A full basis is compressed and grown again, unless that would leave more than this share of it.
constexpr double kMostKeptShare = 0.7;
/// For the progress bar: about how many vectors a basis has.
constexpr double kUsualVectors = 150;
/// Takes a random number of about unit size to an even spread of phases.
constexpr double kPhaseSpread = 100;
/// A complex preconditioner lies at least this share of |λ| above the axis, which keeps its pivots from 0.
constexpr double kLeastShiftHeight = 1e-11;
/// A direct solve is trusted to remove an error of up to this energy, in units of the tolerance. That asks it for four
/// digits, of the ten or more that it has without pivoting.
constexpr double kMostTrustedEnergy = 1e8;
/// If P is singular, its centre is moved by this share.
constexpr double kCenterStep = 1e-3;

/// The real sums of the terms that stand for the operator across the region.
struct ReferenceOperators {
  std::vector<double> preconditioner;
  VectorXd energy;
};

ReferenceOperators reference_operators(const Operator& op, const Training& goal) {
  ReferenceOperators result{{1, -goal.center}, VectorXd::Zero(Operator::kFirstLaw + count(op.laws))};
  result.energy.head<2>() << 1, goal.lift;
  MatrixXcd factors(result.energy.size(), goal.validations == 0 ? 1 : kSurveyedPoints);
  for (int i = 0; i < factors.cols(); ++i) factors.col(i) = goal.point(goal.required + i).weights.terms;
  for (int term = Operator::kFirstLaw; term < factors.rows(); ++term) {
    const fem::LawTerm& law = op.laws[term - Operator::kFirstLaw];
    const Eigen::ArrayXd sizes = factors.row(term).cwiseAbs();
    const double typical = (sizes + kRounding * sizes.maxCoeff()).log().mean();
    const Complex mean = factors.row(term).mean();
    double weight = law.is_leading() ? mean.real() : mean.real() - mean.imag();
    if (law.is_definite) weight = law.is_leading() ? std::exp(typical) : mean.real() + std::abs(mean.imag());
    result.preconditioner.push_back(weight);
    result.energy[term] = law.is_leading()    ? weight
                          : law.twin_mass > 0 ? goal.lift * law.twin_mass
                          : law.is_definite   ? std::exp(typical)
                                              : 0;
  }
  return result;
}

/// Random loads with a part in every mode. They are smoothed once, since the basis would otherwise have to hold detail
/// that no mode in the region has.
MultiVector seeds_of(const Factored& solver, int seeds) {
  if (seeds == 0) return {};
  const Operator& op = solver.op();
  std::vector<double> mass = op.real_factors(-1);
  const std::vector<double> stiffness = op.real_factors(0);
  for (int term = 0; term < count(mass); ++term) mass[term] -= stiffness[term];
  MultiVector smooth = to_multivector(diagonal_scales(op, mass).asDiagonal() * random_columns(op.size, seeds, seeds));
  solver.solve(smooth);
  return solver.product(mass, smooth);
}

/// x ← P⁻¹x, for the columns from `first` to before `last`.
using Preconditioner = std::function<void(MultiVector& x, int first, int last)>;
/// Gives the preconditioner of a point. Unless each has its own, it is applied to the columns of all at once.
using Preconditioners = std::function<Preconditioner(const TrainingPoint&)>;

class GreedyTrainer {
 public:
  GreedyTrainer(const Multiplier& solver, Preconditioners preconditioners, MultiVector seeds, const VectorXd& energy,
                const Training& goal)
      : solver_(solver),
        preconditioners_(std::move(preconditioners)),
        goal_(goal),
        energy_(energy),
        space_(solver, energy, std::move(seeds), goal.threads) {}

  TrainedBasis run(const Progress& progress) {
    for (; take_points(); ++result_.rounds) {
      progress("solving", 1 - std::exp(-space_.size() / kUsualVectors));
      if (!enrich() || failures_ >= kMostFailures) break;
    }
    for (const ActivePoint& active : active_) give_up(active);
    space_.restrict_to(snapshots_.principal_axes(space_.size(), goal_.compression));
    result_.system = space_.system();
    result_.system.loads.conservativeResize(Eigen::NoChange, solver_.channels());
    result_.mismatch = std::max(result_.mismatch, goal_.tolerance);
    if (!goal_.keep_fields) return std::move(result_);
    result_.fields = [basis = std::make_shared<const MultiVector>(space_.release()),
                      rows = solver_.size()](const dense::MatrixView& amplitudes) {
      MultiVector fields = zeros(rows, static_cast<int>(amplitudes.cols()));
      add_product(fields, *basis, amplitudes);
      return to_matrix(fields, rows);
    };
    return std::move(result_);
  }

 private:
  /// A training point that is not yet met. Its errors are in units of the tolerance.
  struct ActivePoint {
    TrainingPoint point;
    Preconditioner precondition;
    MatrixXcd sides, solutions;  ///< A column for each load that matters, scaled so that an error of norm 1 is allowed.
    double error = kInfinity, least = kInfinity;
    int rounds = 0, idle_rounds = 0;
  };

  /// Activates further training points, and returns whether any point is active.
  bool take_points() {
    while (count(active_) < kPointsTogether &&
           (taken_ <= goal_.required || validated_ + count(active_) < goal_.validations)) {
      TrainingPoint point = goal_.point(taken_++);
      point.weights.fluxes.conservativeResizeLike(MatrixXcd::Zero(solver_.channels() + goal_.seeds, 1));
      point.fluxes.conservativeResizeLike(VectorXd::Ones(solver_.channels() + goal_.seeds));
      if (point.fluxes.isZero(0)) return false;
      active_.push_back({point, preconditioners_(point)});
    }
    return !active_.empty();
  }

  /// By how much the energy may understate an error, where a stiffness is far from its typical size.
  [[nodiscard]] double amplification(const TrainingPoint& point) const {
    double most = 1;
    for (int term = Operator::kFirstLaw; term < energy_.size(); ++term) {
      const fem::LawTerm& law = solver_.op().laws[term - Operator::kFirstLaw];
      const double ratio = std::abs(point.weights.terms(term, 0)) / energy_[term];
      if (law.is_leading() && law.is_definite && ratio > 0) most = std::max({most, ratio, 1 / ratio});
    }
    return most;
  }

  /// The amplitude that errors are relative to: that of the wave which is passed on, or else 1.
  [[nodiscard]] double level(const TrainingPoint& point, const projected::Factors& factors) const {
    if (point.passing.isZero(0)) return 1;
    const MatrixXd& loads = space_.system().loads;
    const MatrixXcd field = factors.solve((loads * point.incoming).cast<Complex>());
    const double passed = 2 * (point.passing.asDiagonal() * loads.transpose().lazyProduct(field)).norm();
    return std::clamp(passed, scattering::kFaintestWave, 1.0);
  }

  void solve(ActivePoint& active) const {
    const VectorXd& fluxes = active.point.fluxes;
    active.sides.setZero(fluxes.size(), (fluxes.array() != 0).count());
    for (int load = 0, column = 0; load < fluxes.size(); ++load) {
      if (fluxes[load] != 0) active.sides(load, column++) = fluxes[load];
    }
    const projected::Factors factors(space_.system(), active.point.weights);
    active.solutions = factors.solve(space_.system().loads.lazyProduct(active.sides));
    const double allowed = goal_.margin * goal_.tolerance * level(active.point, factors);
    const double unit = std::sqrt(amplification(active.point)) /
                        std::max(active.point.is_first_order ? allowed : std::sqrt(allowed), kLeastFieldError);
    for (Eigen::Index j = 0; j < active.sides.cols(); ++j) {
      const double norm = active.solutions.col(j).norm();
      const bool is_seed = j + goal_.seeds >= active.sides.cols();
      const double scale =
          unit * (is_seed && norm > 0 ? kSeedNorm / norm : std::min(goal_.largest_solution / norm, 1.0));
      active.sides.col(j) *= scale;
      active.solutions.col(j) *= scale;
    }
  }

  /// Each load by itself if they are few, and otherwise sums of them with random phases.
  [[nodiscard]] MatrixXcd mixtures(int loads) const {
    const int wanted =
        std::max(kFewestMixtures, (loads + kLoadsPerMixture - 1) / kLoadsPerMixture) * kPointsTogether / count(active_);
    if (loads <= wanted) return MatrixXcd::Identity(loads, loads);
    // The mean of their squared errors is twice the loads' own, which allows for a worst load and for chance.
    return random_columns(loads, wanted, result_.rounds).unaryExpr([&](double x) {
      return std::polar(std::sqrt(2.0 / loads), kPhaseSpread * x);
    });
  }

  /// The residuals of every active point. Returns where each point's columns end.
  MultiVector residuals(std::vector<int>& ends) {
    const MatrixXd& loads = space_.system().loads;
    MatrixXcd fluxes(loads.cols(), 0);
    MatrixXcd solutions(space_.size(), 0);
    MatrixXcd factors(energy_.size(), 0);
    for (ActivePoint& active : active_) {
      solve(active);
      const MatrixXcd mixed = mixtures(static_cast<int>(active.sides.cols()));
      for (MatrixXcd* matrix : {&fluxes, &solutions, &factors})
        matrix->conservativeResize(Eigen::NoChange, matrix->cols() + mixed.cols());
      solutions.rightCols(mixed.cols()) = active.solutions.lazyProduct(mixed);
      const MatrixXcd traces = loads.transpose().lazyProduct(solutions.rightCols(mixed.cols()));
      fluxes.rightCols(mixed.cols()) =
          active.sides.lazyProduct(mixed) + active.point.weights.fluxes.col(0).asDiagonal() * traces;
      factors.rightCols(mixed.cols()).colwise() = active.point.weights.terms.col(0);
      ends.push_back(2 * static_cast<int>(fluxes.cols()));
    }
    return space_.residuals(fluxes, solutions, factors);
  }

  void give_up(const ActivePoint& active) {
    if (active.rounds == 0) return;
    ++failures_;
    const double excess = active.point.is_first_order ? std::sqrt(active.error) : active.error;
    result_.mismatch = std::max(result_.mismatch, std::min(excess * goal_.margin * goal_.tolerance, 1.0));
    snapshots_.add(side_by_side(current(active)));
  }

  /// A point's solutions in the basis as it now is.
  [[nodiscard]] MatrixXcd current(const ActivePoint& active) const {
    MatrixXcd solutions = active.solutions;
    solutions.conservativeResizeLike(MatrixXcd::Zero(space_.size(), solutions.cols()));
    return solutions;
  }

  /// Takes a point's new error, and returns whether the point is finished: met, or given up.
  bool judge(ActivePoint& active, double error) {
    active.error = error;
    ++active.rounds;
    // A seed has no scale until it has a solution.
    if (space_.size() == 0) return false;
    if (error <= kMetShare) {
      const bool is_new = snapshots_.add(side_by_side(active.solutions));
      validated_ = is_new || active.rounds > 1 || taken_ <= goal_.required ? 0 : validated_ + 1;
      return true;
    }
    validated_ = 0;
    if (error < active.least / 2) std::tie(active.least, active.idle_rounds) = std::pair(error, 0);
    if (++active.idle_rounds <= kMostIdleRounds) return false;
    give_up(active);
    return true;
  }

  /// Compresses a full basis to what the solutions so far need. Returns whether that left room.
  bool make_room() {
    Snapshots all = snapshots_;
    for (const ActivePoint& active : active_) all.add(side_by_side(current(active)));
    const MatrixXd axes = all.principal_axes(space_.size());
    if (static_cast<double>(axes.cols()) > kMostKeptShare * goal_.most_vectors) {
      if (goal_.may_split) throw TooManyEigenvalues(space_.size());
      return false;
    }
    for (ActivePoint& active : active_) active.solutions = axes.transpose().lazyProduct(current(active)).eval();
    space_.restrict_to(axes);
    snapshots_.restrict_to(axes);
    return true;
  }

  /// After the whole of each direct solve was added, a point needs no round to confirm it, unless it had more loads
  /// than were tried.
  void finish_solved_points() {
    std::erase_if(active_, [&](ActivePoint& active) {
      const auto loads = static_cast<int>(active.sides.cols());
      if (loads > kFewestMixtures) return false;
      solve(active);
      snapshots_.add(side_by_side(active.solutions));
      return true;
    });
  }

  /// One round. Returns false if the basis can grow no more.
  bool enrich() {
    std::vector<int> ends{0};
    MultiVector corrections = residuals(ends);
    if (goal_.preconditioning == Preconditioning::kAtEachPoint) {
      for (int i = 0; i < count(active_); ++i) active_[i].precondition(corrections, ends[i], ends[i + 1]);
    } else {
      active_[0].precondition(corrections, 0, ends.back());
    }
    const MatrixXd gram = space_.deflate(corrections);
    if (!gram.allFinite())
      throw SolveFailed("a material's law is not finite somewhere in the range that was asked for");
    std::deque<ActivePoint> still_active;
    for (int i = 0; i < count(active_); ++i) {
      const int columns = (ends[i + 1] - ends[i]) / 2;
      // Eigen 3.4.0 reshapes a strided vector wrongly, so the diagonal is copied first.
      const VectorXd squares = gram.diagonal().segment(ends[i], 2 * columns);
      const VectorXd errors = squares.reshaped(2, columns).colwise().sum();
      if (!judge(active_[i], columns == active_[i].sides.cols() ? errors.maxCoeff() : errors.mean()))
        still_active.push_back(std::move(active_[i]));
    }
    active_ = std::move(still_active);
    if (active_.empty()) return true;
    const auto [energies, axes] = dense::symmetric_eigenpairs(gram);
    const auto large =
        (energies.array() > std::max(space_.size() == 0 ? 0 : kLeastShare, kLeastOfLargest * energies.maxCoeff()))
            .count();
    // A full block of vectors costs no more than a part of one.
    const auto added = std::min((large + kBatch - 1) / kBatch * kBatch,
                                (energies.array() > kLeastOfLargest * kLeastOfLargest * energies.maxCoeff()).count());
    transform(corrections, axes.rightCols(added) * energies.tail(added).cwiseSqrt().cwiseInverse().asDiagonal());
    space_.add(std::move(corrections));
    if (goal_.preconditioning == Preconditioning::kAtEachPoint && energies.maxCoeff() < kMostTrustedEnergy &&
        energies.head(energies.size() - added).sum() < kMetShare)
      finish_solved_points();
    return space_.size() < goal_.most_vectors || make_room();
  }

  const Multiplier& solver_;
  Preconditioners preconditioners_;
  const Training& goal_;
  VectorXd energy_;
  Subspace space_;
  Snapshots snapshots_;
  std::deque<ActivePoint> active_;
  int taken_ = 0, validated_ = 0, failures_ = 0;
  TrainedBasis result_;
};

}  // namespace

TrainedBasis train_basis(const Operator& op, const Elimination& elimination, const Training& goal,
                         const Progress& progress) {
  if (op.size == 0) throw InvalidInput("the mesh has no unknowns; use a higher order or smaller elements");
  ReferenceOperators sums = reference_operators(op, goal);
  if (goal.preconditioning != Preconditioning::kReal) {
    require(goal.seeds == 0, "a basis for a search has a real preconditioner");
    progress("solving", 0);
    std::shared_ptr<const ComplexFactor> shared;
    const auto at = [&](const TrainingPoint& point) -> Preconditioner {
      const bool is_own = goal.preconditioning == Preconditioning::kAtEachPoint;
      projected::Weights weights = is_own ? point.weights : goal.shift;
      weights.terms(Operator::kMass, 0) -= kI * kLeastShiftHeight * goal.lift;
      if (is_own || !shared) shared = std::make_shared<const ComplexFactor>(op, elimination, weights);
      return [factor = shared](MultiVector& x, int first, int last) { factor->solve(x, first, last); };
    };
    const Multiplier terms(op, goal.threads);
    return GreedyTrainer(terms, at, {}, sums.energy, goal).run(progress);
  }
  for (int attempt = 0; attempt < 2; ++attempt, sums.preconditioner[Operator::kMass] -= kCenterStep * goal.lift) {
    progress("solving", 0);
    const Factored solver(op, elimination, sums.preconditioner, goal.threads);
    if (solver.factor().is_singular()) continue;
    const auto at = [&](const TrainingPoint& /*point*/) -> Preconditioner {
      return [&](MultiVector& x, int /*first*/, int /*last*/) { solver.solve(x); };
    };
    return GreedyTrainer(solver, at, seeds_of(solver, goal.seeds), sums.energy, goal).run(progress);
  }
  throw SolveFailed("the matrix is singular at every shift; the mesh is degenerate");
}

}  // namespace waveport::reduction
