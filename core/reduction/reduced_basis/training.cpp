#include "core/reduction/reduced_basis/training.h"

#include <algorithm>
#include <deque>
#include <memory>

#include "core/common/dense/blas.h"
#include "core/common/errors.h"
#include "core/reduction/pade/eigenpairs.h"
#include "core/reduction/reduced_basis/subspace.h"

namespace waveport::reduction {
namespace {

using Eigen::MatrixXcd;
using Eigen::MatrixXd;
using Eigen::VectorXd;
using fem::Operator;

/// So many trials are worked on at once. Each costs a small factorisation in every round, and each helps the others.
constexpr int kTrialsTogether = 4;
/// A round tests two mixtures of the loads at each trial, or one for every so many loads. More of them take fewer
/// rounds, and add vectors that would not have been needed.
constexpr int kLoadsPerMixture = 4;
/// A trial is met at this share of the tolerance. The rest is for cutting the basis down.
constexpr double kMetShare = 0.25;
/// Directions whose energy is below this share of the tolerance, or of the largest in their round, are not added.
constexpr double kLeastShare = 0.03, kLeastOfLargest = 1e-5;
/// A trial is given up after this many rounds that did not halve its error, and the whole after so many such trials.
constexpr int kMostIdleRounds = 20;
constexpr int kMostFailures = 4;
/// A solution of greater norm than this lies beside a pole, and only its relative error matters.
constexpr double kLargestSolution = 1e3;
/// A seed's solution is scaled to this norm, of which each mode in the region has a share.
constexpr double kSeedNorm = 20;
/// The typical size of a term is taken from this many trials.
constexpr int kSurveyedTrials = 16;
/// A full basis is cut down and grown again, unless that would leave more than this share of it.
constexpr double kMostKeptShare = 0.7;
/// For the progress bar: about how many vectors a basis has.
constexpr double kUsualVectors = 150;
/// Takes a random number of about unit size to an even spread of phases.
constexpr double kPhaseSpread = 100;
/// If P is singular, its centre is moved by this share.
constexpr double kCenterStep = 1e-3;

/// The real sums of the terms that stand for the operator across the region.
struct StandIns {
  std::vector<double> preconditioner;
  VectorXd energy;
};

StandIns stand_ins(const Operator& op, const Training& goal) {
  StandIns result{{1, -goal.center}, VectorXd::Zero(Operator::kFirstLaw + count(op.laws))};
  result.energy.head<2>() << 1, goal.lift;
  MatrixXcd factors(result.energy.size(), goal.proofs == 0 ? 1 : kSurveyedTrials);
  for (int i = 0; i < factors.cols(); ++i) factors.col(i) = goal.trial(i).weights.terms;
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
  const Operator& op = solver.op();
  std::vector<double> mass = op.real_factors(-1);
  const std::vector<double> stiffness = op.real_factors(0);
  for (int term = 0; term < count(mass); ++term) mass[term] -= stiffness[term];
  MultiVector smooth = to_multivector(diagonal_scales(op, mass).asDiagonal() * random_columns(op.size, seeds, seeds));
  solver.solve(smooth);
  return solver.product(mass, smooth);
}

class Trainer {
 public:
  Trainer(const Factored& solver, const VectorXd& energy, const Training& goal)
      : solver_(solver),
        goal_(goal),
        energy_(energy),
        space_(solver, energy, seeds_of(solver, goal.seeds), goal.threads) {}

  TrainedBasis run(const Progress& progress) {
    for (; take_trials(); ++result_.rounds) {
      progress("solving", 1 - std::exp(-space_.size() / kUsualVectors));
      if (!improve() || failures_ >= kMostFailures) break;
    }
    for (const Open& open : open_) give_up(open);
    space_.restrict_to(snapshots_.principal_axes(space_.size()));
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
  /// A trial that is not yet met. Its errors are in units of the tolerance.
  struct Open {
    TrainingPoint trial;
    MatrixXcd sides, solutions;  ///< A column for each load that matters, scaled so that an error of norm 1 is allowed.
    double error = kInfinity, least = kInfinity;
    int rounds = 0, idle_rounds = 0;
  };

  /// Returns whether any is open.
  bool take_trials() {
    while (count(open_) < kTrialsTogether && (taken_ == 0 || proved_ + count(open_) < goal_.proofs)) {
      TrainingPoint trial = goal_.trial(taken_++);
      trial.weights.fluxes.conservativeResizeLike(MatrixXcd::Zero(solver_.channels() + goal_.seeds, 1));
      trial.fluxes.conservativeResizeLike(VectorXd::Ones(solver_.channels() + goal_.seeds));
      if (trial.fluxes.isZero(0)) return false;
      open_.push_back({std::move(trial)});
    }
    return !open_.empty();
  }

  /// By how much the energy may understate an error, where a stiffness is far from its typical size.
  [[nodiscard]] double amplification(const TrainingPoint& trial) const {
    double most = 1;
    for (int term = Operator::kFirstLaw; term < energy_.size(); ++term) {
      const fem::LawTerm& law = solver_.op().laws[term - Operator::kFirstLaw];
      const double ratio = std::abs(trial.weights.terms(term, 0)) / energy_[term];
      if (law.is_leading() && law.is_definite && ratio > 0) most = std::max({most, ratio, 1 / ratio});
    }
    return most;
  }

  void solve(Open& open) const {
    const VectorXd& fluxes = open.trial.fluxes;
    open.sides.setZero(fluxes.size(), (fluxes.array() != 0).count());
    for (int load = 0, column = 0; load < fluxes.size(); ++load) {
      if (fluxes[load] != 0) open.sides(load, column++) = fluxes[load];
    }
    open.solutions =
        projected::Factors(space_.system(), open.trial.weights).solve(space_.system().loads.lazyProduct(open.sides));
    const double unit = std::sqrt(amplification(open.trial) / goal_.tolerance);
    for (Eigen::Index j = 0; j < open.sides.cols(); ++j) {
      const double norm = open.solutions.col(j).norm();
      const bool is_seed = j + goal_.seeds >= open.sides.cols();
      const double scale = unit * (is_seed && norm > 0 ? kSeedNorm / norm : std::min(kLargestSolution / norm, 1.0));
      open.sides.col(j) *= scale;
      open.solutions.col(j) *= scale;
    }
  }

  /// Each load by itself if they are few, and otherwise sums of them with random phases.
  [[nodiscard]] MatrixXcd mixtures(int loads) const {
    const int wanted = std::max(2, (loads + kLoadsPerMixture - 1) / kLoadsPerMixture) * kTrialsTogether / count(open_);
    if (loads <= wanted) return MatrixXcd::Identity(loads, loads);
    // The mean of their squared errors is twice the loads' own, which allows for a worst load and for chance.
    return random_columns(loads, wanted, result_.rounds).unaryExpr([&](double x) {
      return std::polar(std::sqrt(2.0 / loads), kPhaseSpread * x);
    });
  }

  /// The residuals of every open trial. Returns where each trial's columns end.
  MultiVector residuals(std::vector<int>& ends) {
    const MatrixXd& loads = space_.system().loads;
    MatrixXcd fluxes(loads.cols(), 0);
    MatrixXcd solutions(space_.size(), 0);
    MatrixXcd factors(energy_.size(), 0);
    for (Open& open : open_) {
      solve(open);
      const MatrixXcd mixed = mixtures(static_cast<int>(open.sides.cols()));
      for (MatrixXcd* matrix : {&fluxes, &solutions, &factors})
        matrix->conservativeResize(Eigen::NoChange, matrix->cols() + mixed.cols());
      solutions.rightCols(mixed.cols()) = open.solutions.lazyProduct(mixed);
      const MatrixXcd traces = loads.transpose().lazyProduct(solutions.rightCols(mixed.cols()));
      fluxes.rightCols(mixed.cols()) =
          open.sides.lazyProduct(mixed) + open.trial.weights.fluxes.col(0).asDiagonal() * traces;
      factors.rightCols(mixed.cols()).colwise() = open.trial.weights.terms.col(0);
      ends.push_back(2 * static_cast<int>(fluxes.cols()));
    }
    return space_.residuals(fluxes, solutions, factors);
  }

  void give_up(const Open& open) {
    if (open.rounds == 0) return;
    ++failures_;
    result_.mismatch = std::max(result_.mismatch, std::min(open.error * goal_.tolerance, 1.0));
    snapshots_.add(side_by_side(current(open)));
  }

  /// Its solutions in the basis as it now is.
  [[nodiscard]] MatrixXcd current(const Open& open) const {
    MatrixXcd solutions = open.solutions;
    solutions.conservativeResizeLike(MatrixXcd::Zero(space_.size(), solutions.cols()));
    return solutions;
  }

  /// Takes a trial's new error, and returns whether it is done with.
  bool judge(Open& open, double error) {
    open.error = error;
    ++open.rounds;
    // A seed has no scale until it has a solution.
    if (space_.size() == 0) return false;
    if (error <= kMetShare) {
      const bool is_new = snapshots_.add(side_by_side(open.solutions));
      proved_ = is_new || open.rounds > 1 ? 0 : proved_ + 1;
      return true;
    }
    proved_ = 0;
    if (error < open.least / 2) std::tie(open.least, open.idle_rounds) = std::pair(error, 0);
    if (++open.idle_rounds <= kMostIdleRounds) return false;
    give_up(open);
    return true;
  }

  /// Cuts a full basis down to what the solutions so far need. Returns whether that left room.
  bool make_room() {
    Snapshots all = snapshots_;
    for (const Open& open : open_) all.add(side_by_side(current(open)));
    const MatrixXd axes = all.principal_axes(space_.size());
    if (static_cast<double>(axes.cols()) > kMostKeptShare * goal_.most_vectors) return false;
    for (Open& open : open_) open.solutions = axes.transpose().lazyProduct(current(open)).eval();
    space_.restrict_to(axes);
    snapshots_.restrict_to(axes);
    return true;
  }

  /// One round. Returns false if the basis can grow no more.
  bool improve() {
    std::vector<int> ends{0};
    MultiVector corrections = residuals(ends);
    solver_.solve(corrections);
    const MatrixXd gram = space_.deflate(corrections);
    if (!gram.allFinite())
      throw SolveFailed("a material's law is not finite somewhere in the range that was asked for");
    std::deque<Open> still_open;
    for (int i = 0; i < count(open_); ++i) {
      const int columns = (ends[i + 1] - ends[i]) / 2;
      const VectorXd errors = gram.diagonal().segment(ends[i], 2 * columns).reshaped(2, columns).colwise().sum();
      if (!judge(open_[i], columns == open_[i].sides.cols() ? errors.maxCoeff() : errors.mean()))
        still_open.push_back(std::move(open_[i]));
    }
    open_ = std::move(still_open);
    if (open_.empty()) return true;
    const auto [energies, axes] = dense::symmetric_eigenpairs(gram);
    const auto large =
        (energies.array() > std::max(space_.size() == 0 ? 0 : kLeastShare, kLeastOfLargest * energies.maxCoeff()))
            .count();
    // Whole strips cost no more than parts of them.
    const auto added = std::min((large + kBatch - 1) / kBatch * kBatch,
                                (energies.array() > kLeastOfLargest * kLeastOfLargest * energies.maxCoeff()).count());
    transform(corrections, axes.rightCols(added) * energies.tail(added).cwiseSqrt().cwiseInverse().asDiagonal());
    space_.add(std::move(corrections));
    return space_.size() < goal_.most_vectors || make_room();
  }

  const Factored& solver_;
  const Training& goal_;
  VectorXd energy_;
  Subspace space_;
  Snapshots snapshots_;
  std::deque<Open> open_;
  int taken_ = 0, proved_ = 0, failures_ = 0;
  TrainedBasis result_;
};

}  // namespace

TrainedBasis project(const Operator& op, const Elimination& elimination, const Training& goal,
                     const Progress& progress) {
  if (op.size == 0) throw InvalidInput("the mesh has no unknowns; use a higher order or smaller elements");
  StandIns sums = stand_ins(op, goal);
  for (int attempt = 0; attempt < 2; ++attempt, sums.preconditioner[Operator::kMass] -= kCenterStep * goal.lift) {
    progress("solving", 0);
    const Factored solver(op, elimination, sums.preconditioner, goal.threads);
    if (!solver.factor().is_singular()) return Trainer(solver, sums.energy, goal).run(progress);
  }
  throw SolveFailed("the matrix is singular at every shift; the mesh is degenerate");
}

}  // namespace waveport::reduction
