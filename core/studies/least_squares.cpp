#include "core/studies/least_squares.h"

#include <Eigen/Cholesky>
#include <numbers>

namespace waveport::study {
namespace {

using Eigen::MatrixXd;
using Eigen::VectorXd;

/// The search gives up after so many invalid starts, steps in all, idle steps in a row, or tries of one step.
constexpr int kMostStarts = 12, kMostSteps = 80, kMostIdleSteps = 3, kMostTries = 7;
/// The trust region's radius in the unit box is at most this. A larger one saves steps, and may leave the nearest
/// valley. A step below the least radius changes no digit that a user could set.
constexpr double kMostRadius = 0.35, kLeastRadius = 1e-11;
/// A step that gains less than this share of what the slopes promised shrinks the radius to this share of its length.
constexpr double kPoorGain = 0.25, kShrinkage = 0.4;
/// A step is not worth a solve if the slopes promise less than this share of the problem's least gain.
constexpr double kLeastPromise = 1e-3;
/// The damping rises from the level of rounding by this factor, until the step lies in the trust region.
constexpr double kLeastDamping = 1e-13, kDampingRatio = 1.5;
/// A correction costs one solve, and new slopes one for each parameter. So corrections go on while each leaves at most
/// this share of the norm.
constexpr double kContraction = 0.2;
/// A difference aims to change the residuals by the root of their noise, which balances that noise against the
/// curvature. Its step is kept within these.
constexpr double kLeastDifference = 1e-6, kMostDifference = 2e-2;
/// For residuals of S. The first difference is short, since a filter's slopes are steep; and the least gain is 0.04 dB.
constexpr double kFirstFitDifference = 2e-3, kLeastFitGain = 5e-3;

/// Where to try to start: at the values that were given, then in the middle, then at points spread evenly over the box.
VectorXd starting_point(const Bounds& bounds, int attempt) {
  VectorXd x(count(bounds.start));
  for (int i = 0; i < x.size(); ++i) {
    x[i] = attempt == 0 ? std::clamp((bounds.start[i] - bounds.low[i]) / (bounds.high[i] - bounds.low[i]), 0.0, 1.0)
                        : std::fmod(0.5 + (attempt - 1) * std::pow(std::numbers::phi, -1.0 / (i + 1)), 1.0);
  }
  return x;
}

/// The damped least-squares step from x, with the parameters that it would push through their bounds held there. The
/// damping is a share of the sum of the squared slopes.
VectorXd bounded_step(MatrixXd slopes, const VectorXd& residuals, const VectorXd& x, double damping) {
  for (;;) {
    MatrixXd normal = slopes.transpose().lazyProduct(slopes);
    normal.diagonal().array() += damping * normal.trace() + std::numeric_limits<double>::min();
    VectorXd step = normal.ldlt().solve(-slopes.transpose().lazyProduct(residuals));
    Eigen::Index blocked = 0;
    if (!((step.array() < 0 && x.array() <= 0) || (step.array() > 0 && x.array() >= 1)).maxCoeff(&blocked)) return step;
    slopes.col(blocked).setZero();
  }
}

double norm_of(const std::optional<Trial>& trial) { return trial ? trial->residuals.norm() : kInfinity; }

class Minimiser {
 public:
  Minimiser(const Problem& problem, Trial start)
      : problem_(problem),
        here_(std::move(start)),
        differences_(VectorXd::Constant(here_.x.size(), problem.first_difference)) {}

  Minimum run(const Progress& progress) {
    Minimum result{problem_.is_met(here_), here_.x};
    for (int step = 0, idle = 0; step < kMostSteps && !result.converged && !problem_.is_late(); ++step) {
      progress("designing", static_cast<double>(step) / (step + count(here_.x)));
      find_slopes();
      const std::optional<Trial> next = improved();
      if (!next && problem_.is_late()) break;
      idle = norm_of(next) < (1 - problem_.least_gain) * here_.residuals.norm() ? 0 : idle + 1;
      if (next) here_ = *next;
      result.converged = !next || idle >= kMostIdleSteps || problem_.is_met(here_);
    }
    result.best = here_;
    return result;
  }

 private:
  [[nodiscard]] VectorXd moved(const VectorXd& step) const { return (here_.x + step).cwiseMax(0).cwiseMin(1); }

  /// Each difference is towards the middle of the bounds, or away from it if that gives no valid domain.
  void find_slopes() {
    const int size = count(here_.x);
    const auto neighbour = [&](int i, double way) {
      const double step = std::copysign(differences_[i], way * (0.5 - here_.x[i]));
      return Trial{.x = moved(step * VectorXd::Unit(size, i)), .lambdas = here_.lambdas};
    };
    std::vector<Trial> neighbours(size);
    for (int i = 0; i < size; ++i) neighbours[i] = neighbour(i, 1);
    const std::vector<std::optional<Trial>> found = problem_.solve(neighbours, Move::kDifference);
    slopes_.setZero(here_.residuals.size(), size);
    lambda_slopes_.setZero(here_.lambdas.size(), size);
    for (int i = 0; i < size; ++i) {
      const std::optional<Trial> there = found[i] ? found[i] : problem_.solve({neighbour(i, -1)}, Move::kDifference)[0];
      if (!there || there->x[i] == here_.x[i]) continue;
      slopes_.col(i) = (there->residuals - here_.residuals) / (there->x[i] - here_.x[i]);
      lambda_slopes_.col(i) = (there->lambdas - here_.lambdas) / (there->x[i] - here_.x[i]);
      differences_[i] =
          std::clamp(std::sqrt(problem_.noise) / slopes_.col(i).norm(), kLeastDifference, kMostDifference);
    }
  }

  /// Solves at x, where the zeros are foreseen from those of a trial nearby.
  [[nodiscard]] std::optional<Trial> solve_at(const VectorXd& x, const Trial& near) const {
    const Eigen::VectorXcd lambdas = near.lambdas + lambda_slopes_.lazyProduct((x - near.x).cast<Complex>());
    return problem_.solve({{.x = x, .lambdas = lambdas}}, Move::kStep)[0];
  }

  /// What the linear model missed at a trial is the bend of the valley. The step is taken again with that added to the
  /// model, which is a second-order correction.
  [[nodiscard]] Trial corrected(Trial trial, double damping) const {
    for (bool is_worthwhile = true; is_worthwhile && !problem_.is_met(trial) && !problem_.is_late();) {
      const VectorXd residuals = trial.residuals - slopes_.lazyProduct(trial.x - here_.x);
      const VectorXd step = bounded_step(slopes_, residuals, here_.x, damping);
      const VectorXd x = moved(step * std::min(1.0, kMostRadius / step.norm()));
      const double promised = (residuals + slopes_.lazyProduct(x - here_.x)).norm();
      if (!(promised < (1 - problem_.least_gain) * trial.residuals.norm())) break;
      const std::optional<Trial> next = solve_at(x, trial);
      is_worthwhile = norm_of(next) < kContraction * trial.residuals.norm();
      if (norm_of(next) < trial.residuals.norm()) trial = *next;
    }
    return trial;
  }

  /// A trial with smaller residuals, from a trust region that shrinks until there is one.
  std::optional<Trial> improved() {
    const double norm = here_.residuals.norm();
    for (int tries = 0; tries < kMostTries && !problem_.is_late(); ++tries) {
      double damping = kLeastDamping;
      while (bounded_step(slopes_, here_.residuals, here_.x, damping).norm() > radius_) damping *= kDampingRatio;
      const VectorXd x = moved(bounded_step(slopes_, here_.residuals, here_.x, damping));
      const double length = (x - here_.x).norm();
      const double promised = norm - (here_.residuals + slopes_.lazyProduct(x - here_.x)).norm();
      if (!(length >= kLeastRadius && std::abs(promised) > kLeastPromise * problem_.least_gain * norm)) break;
      std::optional<Trial> trial = solve_at(x, here_);
      if (trial) trial = corrected(*trial, damping);
      const bool is_poor = !(norm - norm_of(trial) > kPoorGain * std::abs(promised));
      radius_ = is_poor ? kShrinkage * length : std::clamp(2 * length, radius_, kMostRadius);
      if (norm_of(trial) < norm) return trial;
    }
    return std::nullopt;
  }

  const Problem& problem_;
  Trial here_;
  VectorXd differences_;
  MatrixXd slopes_;
  Eigen::MatrixXcd lambda_slopes_;
  double radius_ = kMostRadius;
};

}  // namespace

std::optional<Minimum> minimise(const Problem& problem, const Bounds& bounds, const Progress& progress) {
  for (int attempt = 0; attempt < kMostStarts; ++attempt) {
    if (const std::optional<Trial> start = problem.solve({{starting_point(bounds, attempt)}}, Move::kStart)[0])
      return Minimiser(problem, *start).run(progress);
  }
  return std::nullopt;
}

std::optional<Fit> least_squares(const Residuals& residuals, const Bounds& bounds, const Progress& progress) {
  int solves = 0;
  const auto solve = [&](const std::vector<Trial>& trials, Move /*move*/) {
    std::vector<Parameters> points(trials.size());
    for (int i = 0; i < count(trials); ++i) points[i] = bounds.parameters(trials[i].x);
    solves += count(points);
    std::vector<std::optional<Trial>> result;
    for (const std::optional<VectorXd>& found : residuals.at(points))
      result.push_back(found ? std::optional(Trial{trials[result.size()].x, *found}) : std::nullopt);
    return result;
  };
  const auto is_met = [&](const Trial& trial) { return trial.residuals.norm() <= residuals.noise; };
  const std::optional<Minimum> found = minimise(
      {solve, is_met, residuals.is_late, residuals.noise, kFirstFitDifference, kLeastFitGain}, bounds, progress);
  if (!found) return std::nullopt;
  return Fit{found->converged, bounds.parameters(found->start), bounds.parameters(found->best.x), solves};
}

}  // namespace waveport::study
