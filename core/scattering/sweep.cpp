#include "core/scattering/sweep.h"

#include <fmt/format.h>
#include <Eigen/LU>
#include <numeric>

#include "core/common/errors.h"
#include "core/scattering/misfit.h"
#include "core/scattering/power.h"

namespace waveport::scattering {
namespace {

constexpr std::string_view kThresholdNote = "λ is a threshold, where derivatives in λ are infinite";
constexpr std::string_view kStaticNote = "a lossy domain is singular at λ = 0; ask for a small λ instead";
constexpr std::string_view kSpaceNote =
    "λ is the threshold of a space or a load, where its waves are singular; ask for a λ beside it";
constexpr std::string_view kOverflowNote =
    "the rest is too large to represent: λ is at a pole, or too near a threshold";
/// Past this a square would overflow, and below its inverse it would underflow.
constexpr double kLargestRoot = 1e150;
/// Roundings in an entry of S: of the solve, for each radian that the rounding of λ turns a wave by, and at a
/// threshold.
constexpr double kSolveRoundings = 16, kPhaseRoundings = 8, kThresholdRoundings = 256;
/// A point costs this many flops besides its algebra.
constexpr double kOverheadFlops = 1e4;

double largest(std::span<const Complex> entries) {
  double most = 0;
  double sum = 0;
  for (const Complex entry : entries) {
    const double size = std::abs(entry.real()) + std::abs(entry.imag());
    sum += size;
    most = std::max(most, size < kLargestRoot && size > 1 / kLargestRoot ? std::sqrt(std::norm(entry)) : size);
  }
  return std::isfinite(sum) ? most : kInfinity;
}

[[noreturn]] void refuse(const Model& model, Complex lambda) {
  if (!model.fine->window) check_band(model, std::abs(lambda));
  throw InvalidInput(fmt::format("λ = {:g}{:+g}i is outside the model's window", lambda.real(), lambda.imag()));
}

class Sweeper {
 public:
  Sweeper(const Model& model, const SweepQuery& query, std::span<const Complex> lambdas)
      : model_(model), query_(query), lambdas_(lambdas), area_(square(model.size)) {
    for (const Channel& channel : model.fine->channels) thresholds_.push_back(channel.threshold);
    std::ranges::sort(thresholds_);
    points_.reserve(lambdas.size());
    for (const Complex lambda : lambdas) {
      if (!model.fine->covers(lambda * area_)) refuse(model, lambda);
      points_.push_back(snapped(model.fine->channels, lambda * area_));
    }
  }

  std::vector<Block> run(const std::function<void()>& heartbeat) {
    const std::size_t slice = slice_length(model_, query_);
    std::optional<Place> previous;
    for (std::size_t first = 0, last = 0; first < points_.size(); first = last) {
      if (first > 0) heartbeat();
      const Place place = place_of(points_[first]);
      while (last < std::min(first + slice, points_.size()) && place_of(points_[last]) == place) ++last;
      fresh_ = std::exchange(previous, place) != place || fresh_;
      if (place.is_singular) {
        skip(first, last - first);
      } else if (query_.experiment) {
        observe(first, last - first);
      } else if (query_.incoming) {
        evaluate_wave(first, last - first, place.at_threshold);
      } else {
        evaluate(first, last - first, place.at_threshold);
      }
    }
    return std::move(blocks_);
  }

 private:
  struct Place {
    std::ptrdiff_t open;
    bool at_threshold;
    /// Whether there is no system to solve: at the threshold of a space, or at 0 for laws or the constant field.
    bool is_singular;
    bool operator==(const Place&) const = default;
  };

  [[nodiscard]] Place place_of(Complex lambda) const {
    const auto open = std::ranges::upper_bound(thresholds_, lambda.real()) - thresholds_.begin();
    const bool at_threshold = open > 0 && lambda == thresholds_[open - 1];
    const bool is_static = lambda == 0.0 && !structure_.is_linear && (at_threshold || structure_.is_dispersive);
    return {open, at_threshold, is_static || (at_threshold && is_threshold_of_space(lambda))};
  }

  [[nodiscard]] bool is_threshold_of_space(Complex lambda) const {
    return std::ranges::any_of(model_.fine->channels, [&](const Channel& channel) {
      return !channel.is_guided() && lambda == channel.threshold;
    });
  }

  [[nodiscard]] std::vector<int> block_of(const Response& data, Complex lambda) const {
    std::vector<int> block;
    for (int j = 0; j < count(data.channels); ++j) {
      const Channel& channel = data.channels[j];
      if (!channel.is_guided()) continue;
      if (query_.block ? names(*query_.block, channel) : channel.is_open(lambda.real())) block.push_back(j);
    }
    return block;
  }

  void skip(std::size_t first, std::size_t size) {
    blocks_.push_back({first,
                       size,
                       block_of(*model_.fine, points_[first]),
                       {},
                       std::string(is_threshold_of_space(points_[first]) ? kSpaceNote : kStaticNote)});
    fresh_ = true;
  }

  void observe(std::size_t first, std::size_t size) {
    const Experiment& experiment = *query_.experiment;
    const auto points = std::span(points_).subspan(first, size);
    Block& block = blocks_.emplace_back(Block{first, size});
    block.note = why_unobserved(*model_.fine, experiment, points[0].real());
    if (!block.note.empty()) return;
    std::vector<Reading> fine = take_readings(model_, *model_.fine, experiment, points);
    const std::vector<Reading> coarse = take_readings(model_, *model_.coarse, experiment, points);
    block.observations.reserve(size);
    for (std::size_t i = 0; i < size; ++i) {
      const double shared = misfit_in_s(model_, points[i]) + rounding_at(points[i]);
      const double error =
          block.observations.emplace_back(model_, experiment, std::move(fine[i]), coarse[i], tail_error_ + shared)
              .relative_error;
      if (error <= query_.tolerance) continue;
      block.misses.push_back({.lambda = lambdas_[first + i],
                              .error = error,
                              .excess = error / query_.tolerance,
                              .is_reducible = shared < query_.tolerance,
                              .index = first + i});
    }
  }

  void evaluate(std::size_t first, std::size_t size, bool at_threshold) {
    const auto points = std::span(points_).subspan(first, size);
    channels_ = block_of(*model_.fine, points[0]);
    const int order = query_.delay ? 1 : at_threshold ? 1 : query_.derivatives;
    SMatrixSeries fine(*model_.fine, query_.sheet, channels_, order, query_.normalization);
    SMatrixSeries coarse(*model_.coarse, query_.sheet, block_of(*model_.coarse, points[0]), order,
                         query_.normalization);
    const std::size_t stride = fine.stride();
    require(coarse.stride() == stride, "the two discretisations have the same open channels");
    std::vector<Complex> values(size * stride);
    std::vector<Complex> others(size * stride);
    const std::size_t shares = query_.losses ? channels_.size() * model_.parts.size() : 0;
    std::vector<double> losses(size * shares);
    std::vector<double> other_losses(size * shares);
    fine.evaluate(points, values, losses);
    coarse.evaluate(points, others, other_losses);

    int wanted = query_.delay ? 2 : query_.derivatives + 1;
    std::string_view note;
    if (at_threshold && wanted > 1 && !channels_.empty()) {
      wanted = !query_.delay || points[0] == thresholds_[0] ? 1 : 0;
      note = kThresholdNote;
    }
    for (std::size_t i = 0; i < size; ++i) {
      const auto value = std::span(values).subspan(i * stride, stride);
      const auto other = std::span(others).subspan(i * stride, stride);
      const double doubt = tail_error_ + misfit_in_s(model_, points[i]) +
                           (at_threshold ? doubt_at_threshold(value, other) : rounding_at(points[i]));
      for (const auto series : {value, other}) {
        query_.delay ? to_delays(series, points[i], at_threshold) : to_derivatives(series, order);
      }
      record(first + i, value, other, wanted, doubt, note, size - i);
      if (shares > 0 && !errors_.empty())
        record_losses(std::span(losses).subspan(i * shares, shares),
                      std::span(other_losses).subspan(i * shares, shares), doubt);
    }
  }

  void evaluate_wave(std::size_t first, std::size_t size, bool at_threshold) {
    const Wave& wave = *query_.incoming;
    channels_ = block_of(*model_.fine, points_[first]);
    Block& block = blocks_.emplace_back(Block{first, size, channels_});
    const std::optional<int> place = place_in(model_, block, wave.end, wave.mode);
    if (!place) {
      block.note = kClosedNote;
      return;
    }
    const int order = at_threshold || model_.misfit > 0 ? 1 : 0;
    SMatrixSeries fine(*model_.fine, query_.sheet, channels_, order, Normalization::kFlux);
    SMatrixSeries coarse(*model_.coarse, query_.sheet, block_of(*model_.coarse, points_[first]), at_threshold ? 1 : 0,
                         Normalization::kFlux);
    fine.keep_column(*place);
    coarse.keep_column(*place);
    const auto column_of = [&](SMatrixSeries& series, std::vector<Complex>& entries, std::size_t point) {
      std::vector<double> losses(model_.parts.size());
      entries.resize(series.stride());
      series.evaluate({&points_[point], 1}, entries, losses);
      return Column{entries, std::reduce(losses.begin(), losses.end())};
    };
    std::vector<Complex> values;
    std::vector<Complex> others;
    for (std::size_t point = first; point < first + size; ++point) {
      const Column ours = column_of(fine, values, point);
      const Column theirs = column_of(coarse, others, point);
      const double rounding = at_threshold ? doubt_at_threshold(values, others) : rounding_at(points_[point]);
      const Doubts doubts = doubts_of(values, points_[point], rounding);
      const WavePowers& found = block.waves.emplace_back(wave_powers(model_, channels_, *place, ours, theirs, doubts));
      const double of_passed = wave.is_relative ? Passed(found.powers, wave.end).relative_error() / 2 : 0;
      const double error =
          std::isfinite(largest(values) + largest(others)) ? std::max(found.error, of_passed) : kInfinity;
      if (error <= query_.tolerance) continue;
      block.misses.push_back({.lambda = lambdas_[point],
                              .error = error,
                              .excess = error / query_.tolerance,
                              .is_reducible = doubts.reflected - tail_error_ < query_.tolerance,
                              .index = point});
    }
  }

  /// A relative model leaves out a share of the wave that is passed on. A misplaced wall changes that wave as a shift
  /// of the wavenumber would, which is by its own size where it is damped, and by its slope where it has a zero.
  [[nodiscard]] Doubts doubts_of(std::span<const Complex> series, Complex lambda, double rounding) const {
    const auto amplitude = [&](std::size_t order) {
      return passed_amplitude(model_, channels_, series.subspan(order * channels_.size()), query_.incoming->end);
    };
    const double misfit = misfit_in_s(model_, lambda);
    const double level = std::clamp(amplitude(0), kFaintestWave, 1.0);
    const double slope = misfit > 0 ? std::max(2 * std::sqrt(std::abs(lambda)), 1.0) * amplitude(1) : 0;
    return {tail_error_ + misfit + rounding, tail_error_ * (model_.validity.is_relative() ? level : 1) +
                                                 misfit * std::clamp(slope, level, 1.0) + rounding};
  }

  /// λ − μ carries the rounding of λ, in both discretisations alike. This is its relative effect.
  [[nodiscard]] double rounding_at(Complex lambda) const {
    const auto above = std::ranges::lower_bound(thresholds_, lambda.real());
    double gap = kInfinity;
    if (above != thresholds_.end()) gap = std::norm(lambda - *above);
    if (above != thresholds_.begin()) gap = std::min(gap, std::norm(lambda - above[-1]));
    const double size = std::abs(lambda.real()) + std::abs(lambda.imag());
    gap = std::sqrt(gap) + 1 / square(kLargestRoot);
    const bool differentiated = query_.delay || query_.derivatives > 0;
    return kRounding * (kSolveRoundings + kPhaseRoundings * size / std::sqrt(gap) +
                        (differentiated ? 2 * (query_.derivatives + 1) * size / gap : 0));
  }

  /// The limit at a threshold jumps when a zero lies exactly on it. If one is so near that the discretisations
  /// disagree on dS/dk, they cannot tell which limit holds.
  [[nodiscard]] double doubt_at_threshold(std::span<const Complex> value, std::span<const Complex> other) const {
    const std::size_t entries = value.size() / 2;
    double change = 0;
    for (std::size_t i = entries; i < value.size(); ++i) change = std::max(change, std::abs(value[i] - other[i]));
    const double slope = largest(value.subspan(entries));
    return slope * std::sqrt(query_.tolerance) > 1 && change > slope / 4 ? 2 : kThresholdRoundings * kRounding;
  }

  void to_derivatives(std::span<Complex> series, int order) const {
    const std::size_t entries = channels_.size() * channels_.size();
    double factor = 1;
    for (int n = 1; n <= order; ++n) {
      factor *= n * area_;
      for (Complex& entry : series.subspan(n * entries, entries)) entry *= factor;
    }
  }

  /// Replaces S and S′ by T and Q. The inverse of a unitary S is its adjoint. At η₁ the series is in k, and T = Q.
  void to_delays(std::span<Complex> series, Complex lambda, bool at_threshold) {
    const std::size_t size = channels_.size();
    product_.assign(size * size, 0);
    if (!is_unitary_ && size > 0) {
      // A matrix that is stored by rows is read as its transpose, so this leaves the adjoint of the inverse.
      Eigen::Map<Eigen::MatrixXcd> transposed(series.data(), count(channels_), count(channels_));
      transposed = Eigen::MatrixXcd(transposed).partialPivLu().inverse().adjoint().eval();
    }
    for (std::size_t l = 0; l < size; ++l) {
      for (std::size_t row = 0; row < size; ++row) {
        const Complex adjoint = -kI * std::conj(series[l * size + row]);
        for (std::size_t j = 0; j < size; ++j) product_[row * size + j] += adjoint * series[(size + l) * size + j];
      }
    }
    for (std::size_t i = 0; i < product_.size(); ++i) {
      series[i] = product_[i] * model_.size * (at_threshold ? 1 : 2 * std::sqrt(lambda.real() - thresholds_[0]));
      series[product_.size() + i] = product_[i] * area_;
    }
  }

  void record(std::size_t point, std::span<const Complex> value, std::span<Complex> other, int wanted, double doubt,
              std::string_view note, std::size_t left) {
    const std::size_t entries = channels_.size() * channels_.size();
    for (std::size_t i = 0; i < other.size(); ++i) other[i] -= value[i];
    errors_.clear();
    Miss worst{.lambda = lambdas_[point], .is_reducible = doubt - tail_error_ < query_.tolerance, .index = point};
    double unit = query_.delay ? model_.size : 1;  // What 1 means for each quantity, by its dimension.
    for (int n = 0; n < wanted; ++n, unit *= query_.delay ? model_.size : n * area_) {
      const double size = largest(value.subspan(n * entries, entries));
      const double error = model_.error_factor * largest(other.subspan(n * entries, entries)) +
                           doubt * (n == 0 ? std::max(size, unit) : size);
      if (!std::isfinite(size + error)) {
        note = kOverflowNote;
        break;
      }
      errors_.push_back(entries == 0 ? 0 : error);
      const double excess = errors_.back() / (query_.tolerance * std::max(size, unit));
      if (excess > worst.excess) std::tie(worst.error, worst.excess) = std::pair(error, excess);
    }
    if (std::exchange(fresh_, false) || blocks_.back().matrices.size() != errors_.size()) {
      blocks_.push_back({point, 0, channels_, std::vector<MatrixRun>(errors_.size()), std::string(note)});
      for (MatrixRun& run : blocks_.back().matrices) run.entries.reserve(note.empty() ? left * entries : 0);
    }
    Block& block = blocks_.back();
    ++block.size;
    if (worst.excess > 1) block.misses.push_back(worst);
    for (std::size_t n = 0; n < errors_.size(); ++n) {
      const auto matrix = value.subspan(n * entries, entries);
      block.matrices[n].entries.insert(block.matrices[n].entries.end(), matrix.begin(), matrix.end());
      block.matrices[n].errors.push_back(errors_[n]);
    }
  }

  void record_losses(std::span<const double> fine, std::span<const double> coarse, double doubt) {
    LossRun& run = blocks_.back().losses;
    run.by_part.append_range(fine);
    double of_sums = 0;
    double of_parts = 0;
    for (std::size_t first = 0; first < fine.size(); first += model_.parts.size()) {
      double sum = 0;
      double change = 0;
      for (std::size_t i = first; i < first + model_.parts.size(); ++i) {
        sum += fine[i];
        change += fine[i] - coarse[i];
        of_parts = std::max(of_parts, std::abs(fine[i] - coarse[i]));
      }
      run.absorbed.push_back(sum);
      of_sums = std::max(of_sums, std::abs(change));
    }
    // One real difference may vanish by chance, so the error of S is counted too.
    run.errors.push_back(std::max(model_.error_factor * of_sums + 2 * doubt, errors_[0]));
    run.part_errors.push_back(std::max(model_.error_factor * of_parts + 2 * doubt, run.errors.back()));
  }

  const Model& model_;
  const SweepQuery& query_;
  std::span<const Complex> lambdas_;
  Structure structure_ = model_.fine->structure();
  bool is_unitary_ = structure_.is_self_adjoint && !model_.fine->has_space();
  double area_;
  /// What the fine reduced model leaves out, which the coarse one may leave out too. A sum that the user fixed is
  /// compared with a whole one.
  double tail_error_ = model_.validity.overrides.fix_the_sum() ? 0 : model_.fine_provenance.mismatch;
  std::vector<double> thresholds_, errors_;
  std::vector<Complex> points_, product_;
  std::vector<int> channels_;
  std::vector<Block> blocks_;
  bool fresh_ = true;
};

}  // namespace

void check_thresholds(const Model& model, const ThresholdSet& set) {
  if (set.empty() || set.back() <= model.validity.depth) return;
  if (model.ends.empty()) throw InvalidInput("the domain has no ends, so it has no thresholds and only one sheet");
  throw InvalidInput(
      fmt::format("threshold {} is past those that the model covers, which end at {}; name the domain "
                  "by its document to have it solved again",
                  set.back(), model.validity.depth));
}

void check_band(const Model& model, double magnitude) {
  const double band = model.fine->band / square(model.size);
  if (magnitude <= band * (1 + kBandSlack)) return;
  throw InvalidInput(fmt::format("|λ| reaches {:g}, outside the model's band of {:g}", magnitude, band));
}

std::size_t slice_length(const Model& model, const SweepQuery& query) {
  constexpr double kFlops = 6e7;
  constexpr std::size_t kLanes = 8;
  const auto points = static_cast<std::size_t>(
      std::ceil(kFlops / (model.fine->flops(query.delay ? 1 : query.derivatives) + kOverheadFlops)));
  return model.fine->lane_problem() ? kLanes * ((points + kLanes - 1) / kLanes) : points;
}

std::vector<Block> sweep(const Model& model, const SweepQuery& query, std::span<const Complex> lambdas,
                         const std::function<void()>& heartbeat) {
  require(model.validity.has_column(query.incoming), "a model of one wave is asked only for that wave");
  check_thresholds(model, query.sheet);
  if (query.block) check_thresholds(model, *query.block);
  return Sweeper(model, query, lambdas).run(heartbeat);
}

}  // namespace waveport::scattering
