#include "core/solver/reducers/wave_training.h"

#include <algorithm>

#include "core/solver/memory.h"

namespace waveport::solver {
namespace {

using reduction::Preconditioning;
using scattering::ReducedBasis;

/// Up to this many open channels in a sector are all trained for one wave, since each then needs only half the digits.
/// In a solid, where each digit takes many rounds, that pays for more channels.
constexpr int kFewOpenChannels = 3, kFewOpenSolidChannels = 12;
/// A channel is trained from this far below its threshold, so that the points just above it lie between trained ones.
constexpr double kTrainedBelowThreshold = 0.8;
/// A basis of one wave overflows at this many vectors, past which its points cost more than a second window. In a
/// solid that window is dearer, and training makes many more vectors than it keeps.
constexpr int kMostWaveVectors = 160, kMostSolidWaveVectors = 400;
/// So many training points in a row must need nothing new: where each is a direct solve, and where its error is only
/// estimated. More of them leave fewer points to be solved again.
constexpr int kExactValidations = 4, kEstimatedValidations = 8;
/// The bases of a solid's fine and coarse discretisations may err this many times more than a sum over poles, which
/// gains its digits for far less work. The fine one's tolerance is still a small share of every error.
constexpr double kFineSolidSlack = 8, kCoarseSolidSlack = 2;
/// A real preconditioner has to find every mode in the window, so from this many on a complex one costs less. So it
/// does for a faint wave, which needs many more digits.
constexpr double kManyEigenvalues = 5;
/// Training points lie many widths of a lightly damped resonance apart. Where they are direct solves and an error is
/// the square of the field's, they are held to this share of the tolerance, which costs a few more of them. Elsewhere
/// training has caught such modes on its way, and the compression keeps them down to this share of the field's error.
constexpr double kResonanceMargin = 3e-3, kWaveCompression = 0.03;
/// What is observed of a loud field is loud too, so past this norm its error is relative. With less, a quiet probe
/// beside a loud cavity misses more often.
constexpr double kLargestObserved = 1;
/// A shift lies above the axis by this share of the window's width, which evens out the convergence across it.
constexpr double kShiftHeight = 0.1;

/// H with the outgoing waves that it truly has at a real λ.
projected::Weights true_weights(double lambda, const ReducedBasis& data, const std::vector<int>& loads) {
  const scattering::SheetPoint point = scattering::point_on({}, data.channels, lambda);
  return {data.factors(lambda, point.root), data.log_derivatives(point.k)(loads, Eigen::indexing::all)};
}

/// Trains the column of one wave in one sector.
class WaveTrainer {
 public:
  WaveTrainer(const scattering::Wave& wave, const ReducedBasis& data, const Sector& sector, int dimension)
      : wave_(wave), data_(data), loads_(scattering::channels_of_loads(sector.copies)), shares_(count(loads_)) {
    shares_.setZero();
    for (int j = 0; j < count(data.channels); ++j) {
      if (!is_of(wave, data.channels[j]) || !is_open_at_the_top(j)) continue;
      for (const Eigen::MatrixXd& copy : sector.copies) {
        if (copy.col(j).norm() > shares_.norm()) shares_ = copy.col(j);
      }
    }
    is_first_order_ = std::ranges::count_if(loads_, [&](int j) { return is_open_at_the_top(j); }) >
                      (dimension == 2 ? kFewOpenChannels : kFewOpenSolidChannels);
  }

  [[nodiscard]] bool is_first_order() const { return is_first_order_; }

  [[nodiscard]] reduction::TrainingPoint at(double lambda) const {
    const Eigen::VectorXd none = Eigen::VectorXd::Zero(count(loads_));
    reduction::TrainingPoint point{true_weights(lambda, data_, loads_), none, is_first_order_, none, none};
    for (int load = 0; load < count(loads_) && !shares_.isZero(0); ++load) {
      const scattering::Channel& channel = data_.channels[loads_[load]];
      const double flux = std::sqrt(std::max(std::abs(channel.wavenumber(lambda)), kRounding));
      point.incoming[load] = shares_[load] * flux;
      const bool may_be_open = is_open_at_the_top(loads_[load]) &&
                               lambda >= std::min(kTrainedBelowThreshold * channel.threshold, channel.threshold);
      if (shares_[load] != 0 || (!is_first_order_ && may_be_open)) point.fluxes[load] = flux;
      if (wave_.is_relative && channel.end != wave_.end && channel.is_open(lambda)) point.passing[load] = flux;
    }
    return point;
  }

 private:
  [[nodiscard]] bool is_open_at_the_top(int channel) const {
    return channel < count(data_.channels) &&
           data_.channels[channel].is_open(scattering::snapped_up(data_.window->high));
  }

  scattering::Wave wave_;
  const ReducedBasis& data_;
  std::vector<int> loads_;
  Eigen::VectorXd shares_;  ///< Of the wave in each load; all 0 if it is closed throughout the window.
  bool is_first_order_;
};

void set_margins(const Discretisation& parts, const TrainingPoints& points, const Purpose& purpose, bool is_first_order,
                 reduction::Training& goal) {
  if (goal.preconditioning != Preconditioning::kAtEachPoint) {
    goal.compression = kWaveCompression;
  } else if (!is_first_order) {
    goal.margin = kResonanceMargin;
  }
  if (parts.mesh.dimension == 3) goal.tolerance *= parts.is_fine ? kFineSolidSlack : kCoarseSolidSlack;
  // A refined pair must keep the window that it was refined for.
  goal.may_split = purpose.most_eigenvalues == 0 && !points.is_single() && parts.provenance.level < 2;
  if (goal.may_split)
    goal.most_vectors =
        std::min(goal.most_vectors, parts.mesh.dimension == 2 ? kMostWaveVectors : kMostSolidWaveVectors);
}

}  // namespace

void choose_preconditioner(const SolveContext& context, const Discretisation& parts, const Sector& sector,
                           const ReducedBasis& data, reduction::Training& goal) {
  const scattering::Window& window = *data.window;
  const auto fits = [&](int factors) {
    return solving_bytes(parts, 1) + 2 * factors * sector.elimination.factor_bytes < context.memory;
  };
  const double eigenvalues =
      context.weyl.between(window.low, window.high) / count(context.formulation->unfolding(0).images);
  goal.validations = std::min(goal.validations, kEstimatedValidations);
  // On a plane mesh a factorisation costs less than a round of training.
  if (parts.mesh.dimension == 2 && fits(reduction::kPointsTogether + 1)) {
    goal.preconditioning = Preconditioning::kAtEachPoint;
    goal.validations = std::min(goal.validations, kExactValidations);
  } else if (window.high > 0 &&
             (eigenvalues > kManyEigenvalues || context.span.is_relative() || context.skips_harmonics) && fits(1)) {
    goal.preconditioning = Preconditioning::kAtShift;
    const double middle = square((std::sqrt(std::max(window.low, 0.0)) + std::sqrt(window.high)) / 2);
    goal.shift = true_weights(middle, data, scattering::channels_of_loads(sector.copies));
    goal.shift.terms(fem::Operator::kMass, 0) -= kI * kShiftHeight * window.width();
  }
}

void train_one_wave(const scattering::Wave& wave, const Discretisation& parts, const Sector& sector,
                    const ReducedBasis& data, const TrainingPoints& points, const Purpose& purpose,
                    reduction::Training& goal) {
  const WaveTrainer trainer(wave, data, sector, parts.mesh.dimension);
  goal.point = [&points, trainer](int index) { return trainer.at(points.at(index).real()); };
  set_margins(parts, points, purpose, trainer.is_first_order(), goal);
}

void train_without_harmonics(const Discretisation& parts, const Sector& sector, const ReducedBasis& data,
                             const TrainingPoints& points, const Purpose& purpose, reduction::Training& goal,
                             bool is_observed) {
  // A pilot needs the fields of the probes, and a picture has a tolerance of its own.
  const bool is_first_order = is_observed && !purpose.keeps_fields;
  goal.point = [&, is_first_order, loads = scattering::channels_of_loads(sector.copies)](int index) {
    const double lambda = points.at(index).real();
    reduction::TrainingPoint point{true_weights(lambda, data, loads), Eigen::VectorXd::Zero(count(loads)),
                                   is_first_order};
    for (int load = 0; load < count(loads); ++load) {
      const int j = loads[load];
      if (j >= count(data.channels)) {
        point.fluxes[load] = parts.ports.loads[j].is_driven || purpose.keeps_fields ? kSiteFlux : 0;
      } else if (data.channels[j].is_guided() && data.channels[j].is_open(scattering::snapped_up(data.window->high))) {
        point.fluxes[load] = std::sqrt(std::max(std::abs(data.channels[j].wavenumber(lambda)), kRounding));
      } else if (parts.ports.loads[j].is_joined) {
        point.fluxes[load] = parts.ports.loads[j].amplitude * std::sqrt(std::abs(data.channels[j].wavenumber(lambda)));
      }
    }
    return point;
  };
  if (is_observed) goal.largest_solution = kLargestObserved;
  set_margins(parts, points, purpose, is_first_order, goal);
}

}  // namespace waveport::solver
