#include "core/studies/design.h"

#include <set>

#include "core/common/errors.h"

namespace waveport::study {
namespace {

using Eigen::VectorXcd;
using Eigen::VectorXd;

/// A design ends at this share of the tolerance, or once its steps gain less than this share of the distance.
constexpr double kAim = 0.05, kLeastGain = 1e-4;
/// A zero is sought within this share of |λ| from where it is expected, and then in boxes this many times as wide: one
/// more after a step, and three at the start. A wider box is slower to search, and may hold the wrong zero.
constexpr double kFirstBox = 0.1, kWidening = 3;
constexpr int kStepWidenings = 1, kFirstWidenings = 3;
/// A difference has a step of so many roots of the tolerance, up to a bound, which balances the zeros' errors against
/// their curvature. A central one, whose curvature cancels, has a longer step.
constexpr double kForwardRoots = 2, kLongestForward = 0.03, kCentralRoots = 5, kLongestCentral = 0.05;
/// The error of a slope that could not be found. JSON has no infinity.
constexpr double kUnknown = 1e300;

/// The residuals are the offsets of the zeros from their targets. Unless the family is lossy, both lie in Im λ ≥ 0.
class Designer {
 public:
  Designer(const Family& family, const DesignQuery& query)
      : family_(family), query_(query), targets_(count(query.targets)) {
    for (int i = 0; i < targets_.size(); ++i)
      targets_[i] = is_reflected(i) ? std::conj(query.targets[i]) : query.targets[i];
  }

  DesignResult run(const Progress& progress) {
    const Problem problem{.solve = [&](const std::vector<Trial>& trials, Move move) { return solve(trials, move); },
                          .is_met = [&](const Trial& trial) { return miss(trial) <= kAim; },
                          .is_late = family_.is_late,
                          .noise = query_.tolerance,
                          .first_difference = std::min(std::sqrt(query_.tolerance) * kForwardRoots, kLongestForward),
                          .least_gain = kLeastGain};
    const std::optional<Minimum> found = minimise(problem, query_, progress);
    if (!found && first_failure_ && unit_ == 0) raise(first_failure_->first, first_failure_->second);
    if (!found)
      throw InvalidInput(
          "no domain that was tried has a resonance for each target, on that sheet and anywhere near it");
    const Trial& best = found->best;
    DesignResult result{miss(best) <= 1, query_.parameters(best.x), best.zeros, slopes(best),
                        offsets(best.lambdas).cwiseAbs().maxCoeff()};
    for (int i = 0; i < targets_.size(); ++i) {
      if (!is_reflected(i)) continue;
      result.zeros[i].zero.lambda = std::conj(result.zeros[i].zero.lambda);
      for (Slope& slope : result.slopes[i]) slope.value = std::conj(slope.value);
    }
    result.solves = count(tried_);
    return result;
  }

 private:
  [[nodiscard]] bool is_reflected(int target) const { return !family_.is_lossy && query_.targets[target].imag() < 0; }

  /// In a lossy family a target on or above the axis is for a zero of det S, and one below it for a pole of S.
  [[nodiscard]] bool suits(int target, const resonance::Zero& zero, const scattering::Model& model) const {
    const bool is_open = !model.ends.empty() && zero.lambda.real() * square(model.size) > model.thresholds()[0];
    if (!family_.is_lossy || !query_.sheets.empty() || !is_open) return true;
    const bool is_absorbed =
        model.fine->structure().is_self_adjoint ? zero.lambda.imag() > 0 : zero.kind == resonance::Kind::kAbsorbed;
    return is_absorbed == (targets_[target].imag() >= 0 && !query_.of_any_width.contains(target));
  }

  /// How far each zero is from its target.
  [[nodiscard]] VectorXcd offsets(const VectorXcd& lambdas) const {
    VectorXcd result = lambdas - targets_;
    for (const int i : query_.of_any_width) result[i] = square(std::sqrt(lambdas[i]).real()) - targets_[i];
    return result;
  }

  [[nodiscard]] double scale(Complex lambda) const { return std::max(std::abs(lambda), unit_); }

  /// In units of the tolerance.
  [[nodiscard]] double miss(const Trial& trial) const {
    double worst = 0;
    for (int i = 0; i < targets_.size(); ++i)
      worst = std::max(worst, std::abs(offsets(trial.lambdas)[i]) / scale(targets_[i]));
    return worst / query_.tolerance;
  }

  [[nodiscard]] resonance::Box box_around(const VectorXcd& places, double share) const {
    const double radius = share * std::max(scale(places.cwiseAbs().maxCoeff()), kTiny);
    const resonance::Box box{{places.real().minCoeff(), places.imag().minCoeff()},
                             {places.real().maxCoeff(), places.imag().maxCoeff()}};
    return box.grown(radius).within(family_.searchable_around(box));
  }

  /// A different zero for each expected place. Nothing if the domain is invalid, or has too few zeros near.
  std::optional<Trial> attempt(const VectorXd& x, VectorXcd expected, int widenings) {
    if (!family_.is_lossy) expected.imag() = expected.imag().cwiseMax(0);
    tried_.insert(query_.parameters(x));
    for (int widening = 0; widening <= widenings; ++widening) {
      Family::Found found;
      try {
        found = family_.search(query_.parameters(x), box_around(expected, std::pow(kWidening, widening) * kFirstBox),
                               query_.sheets);
      } catch (const Error& error) {
        if (!error.is_of_the_domain()) throw;
        if (!first_failure_) first_failure_.emplace(error.fault(), error.what());
        return std::nullopt;
      }
      unit_ = 1 / square(found.model->size);
      if (residual_unit_ == 0) residual_unit_ = scale(targets_.cwiseAbs().maxCoeff());
      std::vector<resonance::Zero>& zeros = found.result.zeros;
      Trial trial{.x = x, .lambdas = expected};
      for (int i = 0; i < expected.size(); ++i) {
        const auto away = [&](const resonance::Zero& zero) {
          return suits(i, zero, *found.model) ? std::abs(zero.lambda - expected[i]) : kInfinity;
        };
        const auto nearest = std::ranges::min_element(zeros, {}, away);
        if (nearest == zeros.end() || away(*nearest) == kInfinity) break;
        trial.lambdas[i] = nearest->lambda;
        trial.zeros.push_back({*nearest, found.model});
        zeros.erase(nearest);
      }
      if (count(trial.zeros) < expected.size()) continue;
      const VectorXcd relative = offsets(trial.lambdas) / residual_unit_;
      trial.residuals = (VectorXd(2 * relative.size()) << relative.real(), relative.imag()).finished();
      return trial;
    }
    return std::nullopt;
  }

  std::vector<std::optional<Trial>> solve(const std::vector<Trial>& trials, Move move) {
    if (move == Move::kStart) return {attempt(trials[0].x, targets_, kFirstWidenings)};
    if (move == Move::kStep) return {attempt(trials[0].x, trials[0].lambdas, kStepWidenings)};
    const auto is_within = [](const Trial& trial) { return trial.x.minCoeff() >= 0 && trial.x.maxCoeff() <= 1; };
    std::vector<Parameters> coming;
    for (const Trial& trial : trials) {
      if (is_within(trial)) coming.push_back(query_.parameters(trial.x));
    }
    family_.expect(coming, box_around(trials[0].lambdas, kFirstBox), query_.sheets);
    std::vector<std::optional<Trial>> result(trials.size());
    for (int i = 0; i < count(trials); ++i) {
      if (is_within(trials[i])) result[i] = attempt(trials[i].x, trials[i].lambdas, 0);
    }
    return result;
  }

  /// By central differences, whose two halves also give the error. At a bound, by two steps to one side.
  std::vector<std::vector<Slope>> slopes(const Trial& here) {
    const double step = std::min(std::sqrt(query_.tolerance) * kCentralRoots, kLongestCentral);
    const int size = count(here.x);
    const auto neighbour = [&](int j, double steps) {
      return Trial{.x = here.x + steps * step * VectorXd::Unit(size, j), .lambdas = here.lambdas};
    };
    std::vector<Trial> neighbours;
    for (int j = 0; j < size; ++j) neighbours.insert(neighbours.end(), {neighbour(j, 1), neighbour(j, -1)});
    std::vector<std::optional<Trial>> sides = solve(neighbours, Move::kDifference);
    std::vector<std::vector<Slope>> result(targets_.size());
    for (int j = 0; j < size; ++j) {
      if (!sides[2 * j]) sides[2 * j] = solve({neighbour(j, -2)}, Move::kDifference)[0];
      if (!sides[2 * j + 1]) sides[2 * j + 1] = solve({neighbour(j, 2)}, Move::kDifference)[0];
      const double range = query_.high[j] - query_.low[j];
      for (int i = 0; i < targets_.size(); ++i) {
        const auto slope = [&](const std::optional<Trial>& trial) {
          return trial ? (trial->lambdas[i] - here.lambdas[i]) / ((trial->x[j] - here.x[j]) * range) : kInfinity;
        };
        const Complex first = slope(sides[2 * j]);
        const Complex second = slope(sides[2 * j + 1]);
        const double error = 2 * std::abs(first - second) + 2 * here.zeros[i].zero.error / (step * range);
        result[i].push_back(std::isfinite(error) ? Slope{(first + second) / 2.0, error} : Slope{0, kUnknown});
      }
    }
    return result;
  }

  const Family& family_;
  const DesignQuery& query_;
  VectorXcd targets_;
  double unit_ = 0;           ///< 1/D², once a domain has been solved.
  double residual_unit_ = 0;  ///< The scale of the largest target in the first domain. It must not follow D.
  std::set<Parameters> tried_;
  std::optional<std::pair<Fault, std::string>> first_failure_;
};

}  // namespace

DesignResult design(const Family& family, const DesignQuery& query, const Progress& progress) {
  return Designer(family, query).run(progress);
}

}  // namespace waveport::study
