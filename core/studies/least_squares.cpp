#include "core/studies/least_squares.h"

namespace waveport::study {
namespace {

using Eigen::MatrixXd;
using Eigen::VectorXd;

constexpr int kMostFitSteps = 80;
/// It ends after this many steps in a row that each gain less than this share of the norm.
constexpr int kMostIdleFitSteps = 3;
constexpr double kLeastFitGain = 5e-3;
/// Two dampings this factor apart are tried side by side, from this one on, at most so many times for one step.
constexpr double kDampingRatio = 5, kFirstDamping = 1e-2, kLeastDamping = 1e-12;
constexpr int kMostTries = 5;
/// No step is longer than this, with the bounds at 0 and 1.
constexpr double kLongestFitStep = 0.3;
/// A difference starts with this step, and is kept within these. It aims to change the residuals by the root of their
/// noise, which balances that noise against the curvature.
constexpr double kFirstDifference = 2e-3, kLeastDifference = 1e-6, kMostDifference = 2e-2;

struct Guess {
  VectorXd x, residuals;
};

class Minimiser {
 public:
  Minimiser(const Residuals& residuals, const Bounds& bounds)
      : residuals_(residuals),
        bounds_(bounds),
        differences_(VectorXd::Constant(count(bounds.start), kFirstDifference)) {}

  std::optional<Fit> run(const Progress& progress) {
    std::optional<Guess> here;
    for (int attempt = 0; attempt < kMostBeginnings && !here; ++attempt) here = trials({bounds_.beginning(attempt)})[0];
    if (!here) return std::nullopt;
    fit_.first = bounds_.parameters(here->x);
    for (int step = 0, idle = 0; step < kMostFitSteps && !fit_.converged && !residuals_.is_late(); ++step) {
      progress("designing", static_cast<double>(step) / (step + count(bounds_.start)));
      const std::optional<Guess> next = improve(*here);
      if (!next && residuals_.is_late()) break;
      idle = next && next->residuals.norm() < (1 - kLeastFitGain) * here->residuals.norm() ? 0 : idle + 1;
      if (next) here = next;
      fit_.converged = !next || idle >= kMostIdleFitSteps || here->residuals.norm() <= residuals_.noise;
    }
    fit_.best = bounds_.parameters(here->x);
    return fit_;
  }

 private:
  std::vector<std::optional<Guess>> trials(const std::vector<VectorXd>& points) {
    std::vector<Parameters> values;
    values.reserve(points.size());
    for (const VectorXd& x : points) values.push_back(bounds_.parameters(x));
    fit_.solves += count(points);
    std::vector<std::optional<Guess>> result;
    for (const std::optional<VectorXd>& found : residuals_.at(values))
      result.push_back(found ? std::optional(Guess{points[result.size()], *found}) : std::nullopt);
    return result;
  }

  /// Each difference is towards the middle of the bounds, or else away from it.
  MatrixXd slopes_at(const Guess& here) {
    const auto size = static_cast<int>(here.x.size());
    const auto moved = [&](int i, double way) -> VectorXd {
      return (here.x + std::copysign(differences_[i], way * (0.5 - here.x[i])) * VectorXd::Unit(size, i))
          .cwiseMax(0)
          .cwiseMin(1);
    };
    std::vector<VectorXd> points(size);
    for (int i = 0; i < size; ++i) points[i] = moved(i, 1);
    std::vector<std::optional<Guess>> found = trials(points);
    MatrixXd slopes = MatrixXd::Zero(here.residuals.size(), size);
    for (int i = 0; i < size; ++i) {
      const std::optional<Guess> there = found[i] ? found[i] : trials({moved(i, -1)})[0];
      if (!there || there->x[i] == here.x[i]) continue;
      slopes.col(i) = (there->residuals - here.residuals) / (there->x[i] - here.x[i]);
      differences_[i] =
          std::clamp(std::sqrt(residuals_.noise) / slopes.col(i).norm(), kLeastDifference, kMostDifference);
    }
    return slopes;
  }

  std::optional<Guess> improve(const Guess& here) {
    const MatrixXd slopes = slopes_at(here);
    const auto stepped = [&](const VectorXd& residuals, double damping) -> VectorXd {
      const VectorXd step = bounded_step(slopes, residuals, here.x, damping);
      return (here.x + step * std::min(1.0, kLongestFitStep / step.norm())).cwiseMax(0).cwiseMin(1);
    };
    for (int tries = 0; tries < kMostTries && !residuals_.is_late(); ++tries, damping_ *= square(kDampingRatio)) {
      const std::array dampings{damping_ / kDampingRatio, damping_};
      std::vector<std::optional<Guess>> found =
          trials({stepped(here.residuals, dampings[0]), stepped(here.residuals, dampings[1])});
      // What the straight model missed there is the valley's bend, and a second step allows for it.
      std::vector<VectorXd> bent;
      bent.reserve(dampings.size());
      for (int i = 0; i < 2; ++i)
        bent.push_back(stepped(
            found[i] ? VectorXd(found[i]->residuals - slopes.lazyProduct(found[i]->x - here.x)) : here.residuals,
            dampings.at(i)));
      std::ranges::move(trials(bent), std::back_inserter(found));
      const auto size_of = [](const std::optional<Guess>& trial) {
        return trial ? trial->residuals.norm() : kInfinity;
      };
      const auto best = std::ranges::min_element(found, {}, size_of);
      if (size_of(*best) >= here.residuals.norm()) continue;
      damping_ = std::max(dampings.at((best - found.begin()) % 2), kLeastDamping);
      return *best;
    }
    return std::nullopt;
  }

  const Residuals& residuals_;
  const Bounds& bounds_;
  VectorXd differences_;
  double damping_ = kFirstDamping;
  Fit fit_;
};

}  // namespace

std::optional<Fit> least_squares(const Residuals& residuals, const Bounds& bounds, const Progress& progress) {
  return Minimiser(residuals, bounds).run(progress);
}

}  // namespace waveport::study
