#include "core/studies/design.h"

#include <set>

#include "core/common/errors.h"

namespace waveport::study {
namespace {

using Eigen::MatrixXd;
using Eigen::VectorXcd;
using Eigen::VectorXd;

constexpr int kMostSteps = 30;
/// It ends at this share of the tolerance, or after so many steps in a row that gain less than this share.
constexpr double kAim = 0.05;
constexpr int kMostIdleSteps = 3;
constexpr double kLeastGain = 1e-4;
/// For the progress bar: about the share of the work that is left after each step.
constexpr double kLeftPerStep = 0.7;
/// A zero is sought within this share of |λ| from where it is expected, and then in boxes this many times as wide: one
/// more after a step, and three at the start. A wider box is slower to search, and may hold the wrong zero.
constexpr double kFirstBox = 0.1, kWidening = 3;
constexpr int kStepWidenings = 1, kFirstWidenings = 3;
/// A difference has a step of so many roots of the tolerance, up to a bound, which balances the zeros' errors against
/// their curvature. A central one, whose curvature cancels, has a longer step.
constexpr double kForwardRoots = 2, kLongestForward = 0.03, kCentralRoots = 5, kLongestCentral = 0.05;
/// A step is at most this long, and after a failure this share of the last, with each of these dampings in turn.
constexpr double kLongestStep = 0.35, kShortening = 0.4;
constexpr std::array kDampings{1e-13, 1e-13, 1e-6, 1e-3, 0.03, 1.0, 1.0};
/// A shorter step changes no digit that a user could set.
constexpr double kLeastStep = 1e-11;
/// A step counts as progress if the next would be this share of it.
constexpr double kContraction = 0.6;
/// The error of a slope that could not be found. JSON has no infinity.
constexpr double kUnknown = 1e300;

/// Parameters are scaled so that their bounds are 0 and 1.
struct Trial {
  VectorXd x;
  VectorXcd lambdas;  ///< In Im λ ≥ 0, unless the family is lossy.
  std::vector<ModelZero> zeros;
};

VectorXd stacked(const VectorXcd& z) { return (VectorXd(2 * z.size()) << z.real(), z.imag()).finished(); }

class Designer {
 public:
  Designer(const Family& family, const DesignQuery& query)
      : family_(family), query_(query), targets_(count(query.targets)) {
    for (int i = 0; i < targets_.size(); ++i)
      targets_[i] = is_reflected(i) ? std::conj(query.targets[i]) : query.targets[i];
  }

  DesignResult run(const Progress& progress) {
    Trial here = first_trial();
    Trial best = here;
    for (int step = 0, idle = 0; step < kMostSteps && idle < kMostIdleSteps && miss(best) > kAim && !family_.is_late();
         ++step) {
      progress("designing", 1 - std::pow(kLeftPerStep, step));
      const std::optional<Trial> next = improve(here);
      if (!next) break;
      here = *next;
      idle = distance(here) < (1 - kLeastGain) * distance(best) ? 0 : idle + 1;
      if (distance(here) < distance(best)) best = here;
    }
    DesignResult result{miss(best) <= 1, parameters(best.x), best.zeros, slopes(best),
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
        model.fine->is_lossless() ? zero.lambda.imag() > 0 : zero.kind == resonance::Kind::kAbsorbed;
    return is_absorbed == (targets_[target].imag() >= 0 && !query_.of_any_width.contains(target));
  }

  [[nodiscard]] Parameters parameters(const VectorXd& x) const { return query_.parameters(x); }

  /// How far each zero is from its target.
  [[nodiscard]] VectorXcd offsets(const VectorXcd& lambdas) const {
    VectorXcd result = lambdas - targets_;
    for (const int i : query_.of_any_width) result[i] = square(std::sqrt(lambdas[i]).real()) - targets_[i];
    return result;
  }

  [[nodiscard]] double distance(const Trial& trial) const { return offsets(trial.lambdas).norm(); }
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
  std::optional<Trial> attempt(const VectorXd& x, const VectorXcd& expected, int widenings) {
    tried_.insert(parameters(x));
    for (int widening = 0; widening <= widenings; ++widening) {
      Family::Found found;
      try {
        found = family_.search(parameters(x), box_around(expected, std::pow(kWidening, widening) * kFirstBox),
                               query_.sheets);
      } catch (const Error& error) {
        if (!error.is_of_the_domain()) throw;
        if (!first_failure_) first_failure_.emplace(error.fault(), error.what());
        return std::nullopt;
      }
      unit_ = 1 / square(found.model->size);
      std::vector<resonance::Zero>& zeros = found.result.zeros;
      Trial trial{x, expected, {}};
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
      if (count(trial.zeros) == expected.size()) return trial;
    }
    return std::nullopt;
  }

  Trial first_trial() {
    for (int tries = 0; tries < kMostBeginnings; ++tries) {
      if (const std::optional<Trial> trial = attempt(query_.beginning(tries), targets_, kFirstWidenings)) return *trial;
    }
    if (first_failure_ && unit_ == 0) raise(first_failure_->first, first_failure_->second);
    throw InvalidInput("no domain that was tried has a resonance for each target, on that sheet and anywhere near it");
  }

  /// The trials a `step` away along each parameter. One is absent past a bound, or where the domain is invalid.
  std::vector<std::optional<Trial>> neighbours(const Trial& here, const VectorXd& steps) {
    std::vector<VectorXd> points;
    std::vector<Parameters> coming;
    const auto within = [](const VectorXd& x) { return x.minCoeff() >= 0 && x.maxCoeff() <= 1; };
    for (int i = 0; i < steps.size(); ++i) {
      points.emplace_back(here.x + steps[i] * VectorXd::Unit(steps.size(), i));
      if (steps[i] != 0 && within(points[i])) coming.push_back(parameters(points[i]));
    }
    family_.expect(coming, box_around(here.lambdas, kFirstBox), query_.sheets);
    std::vector<std::optional<Trial>> trials(points.size());
    for (int i = 0; i < steps.size(); ++i) {
      if (steps[i] != 0 && within(points[i])) trials[i] = attempt(points[i], here.lambdas, 0);
    }
    return trials;
  }

  Eigen::MatrixXcd jacobian(const Trial& here) {
    Eigen::MatrixXcd result = Eigen::MatrixXcd::Zero(targets_.size(), here.x.size());
    VectorXd steps =
        VectorXd::Constant(here.x.size(), std::min(std::sqrt(query_.tolerance) * kForwardRoots, kLongestForward));
    for (int side = 0; side < 2; ++side) {
      const std::vector<std::optional<Trial>> trials = neighbours(here, steps);
      for (int i = 0; i < steps.size(); ++i) {
        const std::optional<Trial>& trial = trials[i];
        if (trial) result.col(i) = (trial->lambdas - here.lambdas) / steps[i];
        steps[i] = trial ? 0 : -steps[i];
      }
    }
    return result;
  }

  std::optional<Trial> improve(const Trial& here) {
    const Eigen::MatrixXcd slopes = jacobian(here);
    MatrixXd real(2 * slopes.rows(), slopes.cols());
    real << slopes.real(), slopes.imag();
    for (const int i : query_.of_any_width) {
      const Complex k = std::sqrt(here.lambdas[i]);
      real.row(i) = (slopes.row(i) * k.real() / k).real();
      real.row(slopes.rows() + i).setZero();
    }
    double radius = kLongestStep;
    for (const double damping : kDampings) {
      const VectorXd full = bounded_step(real, stacked(offsets(here.lambdas)), here.x, damping);
      const VectorXd x = (here.x + full * std::min(1.0, radius / full.norm())).cwiseMax(0).cwiseMin(1);
      if (!x.allFinite() || (x - here.x).norm() < kLeastStep) return std::nullopt;
      VectorXcd expected = here.lambdas + slopes.lazyProduct((x - here.x).cast<Complex>());
      if (!family_.is_lossy) expected.imag() = expected.imag().cwiseMax(0);
      std::optional<Trial> trial = attempt(x, expected, kStepWidenings);
      // A narrow resonance's width weighs little in the distance, so a step also counts as progress if the next
      // one would be shorter.
      const auto shortens = [&] {
        return full.norm() <= radius &&
               bounded_step(real, stacked(offsets(trial->lambdas)), x, damping).norm() < kContraction * full.norm();
      };
      if (trial && (distance(*trial) < distance(here) || shortens())) return trial;
      radius = kShortening * (x - here.x).norm();
    }
    return std::nullopt;
  }

  /// By central differences, whose two halves also give the error. At a bound, by two steps to one side.
  std::vector<std::vector<Slope>> slopes(const Trial& here) {
    const double step = std::min(std::sqrt(query_.tolerance) * kCentralRoots, kLongestCentral);
    const VectorXd steps = VectorXd::Constant(here.x.size(), step);
    std::array sides{neighbours(here, steps), neighbours(here, -steps)};
    std::vector<std::vector<Slope>> result(targets_.size());
    for (int j = 0; j < steps.size(); ++j) {
      for (int side = 0; side < 2; ++side) {
        if (!sides[side][j])
          sides[side][j] = neighbours(here, (side == 0 ? -2 : 2) * step * VectorXd::Unit(steps.size(), j))[j];
      }
      const double range = query_.high[j] - query_.low[j];
      for (int i = 0; i < targets_.size(); ++i) {
        const auto slope = [&](const std::optional<Trial>& trial) {
          return trial ? (trial->lambdas[i] - here.lambdas[i]) / ((trial->x[j] - here.x[j]) * range) : kInfinity;
        };
        const Complex first = slope(sides[0][j]);
        const Complex second = slope(sides[1][j]);
        const double error = 2 * std::abs(first - second) + 2 * here.zeros[i].zero.error / (step * range);
        result[i].push_back(std::isfinite(error) ? Slope{(first + second) / 2.0, error} : Slope{0, kUnknown});
      }
    }
    return result;
  }

  const Family& family_;
  const DesignQuery& query_;
  VectorXcd targets_;
  double unit_ = 0;  ///< 1/D², once a domain has been solved.
  std::set<Parameters> tried_;
  std::optional<std::pair<Fault, std::string>> first_failure_;
};

}  // namespace

DesignResult design(const Family& family, const DesignQuery& query, const Progress& progress) {
  return Designer(family, query).run(progress);
}

}  // namespace waveport::study
