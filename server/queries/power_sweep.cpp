#include "server/queries/power_sweep.h"

#include <fmt/format.h>

#include <algorithm>

#include "core/common/limits.h"
#include "core/common/text.h"
#include "core/planning/experiments.h"
#include "core/scattering/power.h"
#include "core/studies/band_mean.h"
#include "core/studies/resonances/axis_scan.h"
#include "server/queries/convert.h"
#include "server/queries/point_models.h"
#include "server/queries/power_points.h"
#include "server/queries/remarks.h"

namespace waveport::server {
namespace {

using scattering::Powers;

/// Resonances are sought that are narrower than the steps of a sweep with so many points for each band.
constexpr int kPointsPerBand = 200;
/// Under a tolerance in decibels, the integral over a band may take this share of it. Less takes more points.
constexpr double kQuadratureShare = 0.2;
/// So many steps of a scan for resonances make one of an integral, whose rule has more than twice as many nodes. A
/// sweep that resolves them has so many points in each step.
constexpr int kScanStepsPerBreak = 6, kPointsPerScanStep = 4;

/// The points or the bands of one domain.
class PowerSweep {
  using Kind = scattering::Excitation::Kind;

 public:
  PowerSweep(Problem& problem, const v1::PowerRequest& request, v1::PowerReply& reply)
      : problem_(problem),
        request_(request),
        reply_(reply),
        ends_(problem.ends()),
        query_{.tolerance = problem.tolerance(), .losses = !problem.structure().is_self_adjoint} {
    if (problem.decibels && request.accuracy().has_tolerance())
      throw InvalidInput("give the tolerance either as a number or in decibels, but not both");
    read_incoming();
    // All of a lossless S comes from the vector kernels sooner than one column does.
    if (incoming_ && ((query_.losses && !query_.experiment) || problem.decibels))
      query_.incoming = {incoming_->end, incoming_->mode, problem.decibels.has_value()};
  }

  std::vector<Delivered> run() {
    PointList points(request_.points(), problem_.wave_speed());
    if (!points.is_real()) throw InvalidInput("points: the power is defined only for real λ");
    if (query_.experiment)
      planning::check_strengths(*problem_.domain(), excitation(), points.lowest(), points.highest());
    request_.bands() == v1::BANDS_NONE ? at_points(points) : over_bands(points);

    if (incoming_ && !is_ever_open_ && reply_.points(0).note() == scattering::kClosedNote)
      throw InvalidInput(
          fmt::format("mode {} of the end {} is not open at any of these points, so no wave comes in by it",
                      incoming_->mode, in_quotes(ends_[incoming_->end])));
    if (query_.experiment && excitation().kind != Kind::kMode && excitation().kind != Kind::kEveryEnd) {
      reply_.mutable_incoming()->set_end(request_.incoming().end());
      reply_.set_unit(power_unit_of(*problem_.domain(), excitation()));
    } else if (incoming_) {
      reply_.mutable_incoming()->set_end(ends_[incoming_->end]);
      reply_.mutable_incoming()->set_mode(incoming_->mode);
    }
    conclude(*models_, misses_, "points", reply_);
    return std::move(delivered_);
  }

 private:
  /// S alone gives the powers between straight ends. Anything else takes an experiment.
  void read_incoming() {
    const domain::Domain* domain =
        problem_.has_space() ? &problem_.document_for("the power of a domain with a space") : problem_.domain();
    if (domain == nullptr || domain->sources.empty()) problem_.require_ends("the power");
    if (domain == nullptr) {
      if (request_.has_insertion() || request_.weighting() != v1::WEIGHTING_NONE)
        static_cast<void>(problem_.document_for("an insertion loss or a weighted total"));
      if (request_.has_incoming()) incoming_ = read_port(request_.incoming(), ends_);
      return;
    }
    scattering::Experiment experiment{
        planning::excitation_of(*domain, request_.incoming().end(), request_.incoming().mode())};
    Kind& kind = experiment.excitation.kind;
    if (kind == Kind::kMode && !request_.has_incoming()) kind = Kind::kEveryEnd;
    if (kind != Kind::kMode && request_.insertion().has_source_impedance())
      throw InvalidInput("a source impedance needs one incoming mode, such as --incoming inlet");
    if (kind == Kind::kEveryEnd && (request_.has_insertion() || request_.weighting() != v1::WEIGHTING_NONE))
      throw InvalidInput("an insertion loss or a weighted total needs an incoming wave, or sources in the domain");
    if (kind == Kind::kMode || kind == Kind::kAllModes)
      incoming_ = {experiment.excitation.end, experiment.excitation.mode};
    if (kind == Kind::kSources || kind == Kind::kPlaneWave)
      observed_ = planning::observed_for(*domain, experiment.excitation, {});
    if (kind == Kind::kAllModes && problem_.decibels)
      throw InvalidInput("a tolerance in decibels needs one incoming mode");
    experiment.with_powers = true;
    experiment.is_relative = problem_.decibels.has_value();
    if (observed_ || !std::ranges::all_of(domain->ends, &domain::End::is_guide) || kind == Kind::kAllModes)
      query_.experiment = std::make_shared<scattering::Experiment>(std::move(experiment));
  }

  [[nodiscard]] const scattering::Excitation& excitation() const { return query_.experiment->excitation; }
  [[nodiscard]] std::optional<int> incoming_end() const {
    return incoming_.transform([](const Port& port) { return port.end; });
  }

  [[nodiscard]] Scope scope_for(const PointList& points, bool resolves = false) const {
    Scope scope = scope_of(problem_, points, query_, resolves);
    scope.observed = observed_;
    return scope;
  }

  void start_point(const PointList& points, double value, v1::PowerPoint& out) const {
    points.start(value, out);
    out.mutable_ends()->Assign(ends_.begin(), ends_.end());
  }

  /// Where there are none, `note` is told why.
  std::optional<Powers> powers_of(const scattering::Model* model, const scattering::Block& block, std::size_t place,
                                  double lambda, std::string& note) {
    if (!block.observations.empty()) {
      const scattering::Observation& found = block.observations[place];
      note = found.note;
      if (!note.empty()) return std::nullopt;
      const double factor = power_factor(*problem_.domain(), excitation(), lambda);
      is_ever_open_ = true;
      usual_power_ = factor * found.usual_power;
      return Powers{factor * found.powers, factor * found.power_errors};
    }
    if (!block.waves.empty()) {
      is_ever_open_ = true;
      return block.waves[place].powers;
    }
    const std::optional<int> in =
        incoming_ && model != nullptr ? place_in(*model, block, incoming_->end, incoming_->mode) : std::nullopt;
    if (block.matrices.empty() || (incoming_ && !in)) {
      note = block.matrices.empty() ? block.note : scattering::kClosedNote;
      return std::nullopt;
    }
    is_ever_open_ = true;
    return powers_at(*model, block, place, in);
  }

  /// Of the incoming mode into its own channel, with its error, at a point that has powers.
  [[nodiscard]] std::optional<std::pair<Complex, double>> reflection_of(const scattering::Model& model,
                                                                        const scattering::Block& block,
                                                                        std::size_t place) const {
    if (query_.experiment) {
      const scattering::Observation& found = block.observations[place];
      return excitation().kind == Kind::kMode ? std::optional(std::pair(found.ratios[0], found.ratio_errors[0]))
                                              : std::nullopt;
    }
    if (!block.waves.empty()) return std::pair(block.waves[place].reflection, block.waves[place].error);
    if (!incoming_) return std::nullopt;
    const int in = *place_in(model, block, incoming_->end, incoming_->mode);
    return std::pair(entry_of(block, place, in, in), block.matrices[0].errors[place]);
  }

  [[nodiscard]] Delivered delivered_of(const Powers& powers,
                                       std::optional<std::pair<Complex, double>> reflection) const {
    const auto [passed, error] = scattering::Passed(powers, incoming_end().value_or(-1));
    if (!reflection || !request_.insertion().has_source_impedance()) return {passed, error};
    const v1::Impedance& source = request_.insertion().source_impedance();
    const Complex impedance(source.resistance(), -source.reactance());
    const Complex of_source = (impedance - 1.0) / (impedance + 1.0);
    const double gap = std::abs(1.0 - of_source * reflection->first);
    const double least = std::max(gap - std::abs(of_source) * reflection->second, gap / kLeastSignal);
    return {passed / square(gap), (passed + error) / square(least) - passed / square(gap)};
  }

  Features features_of(const PointList& points) {
    Scope scope = scope_for(points, !scans());
    scope.points.clear();
    Features features = find_features(models_.emplace(problem_, scope), points, !scans());
    if (!features.warning.empty()) reply_.add_warnings(features.warning);
    return features;
  }

  void at_points(PointList& points) {
    limits::kPowerPoints.check(
        static_cast<double>(points.size()) * static_cast<double>(std::max<std::int64_t>(request_.values().count(), 1)),
        "points of power");
    if (points.wants_resolving()) {
      resolve(points);
    } else {
      models_.emplace(problem_, scope_for(points));
    }
    for (int i = 0; i < points.size(); ++i) reply_.add_points();
    delivered_.resize(points.size());
    misses_ = visit_and_refine(*models_, query_, points.lambdas(),
                               [&](std::size_t index, const auto* model, const auto& block, std::size_t place) {
                                 v1::PowerPoint& out = *reply_.mutable_points(static_cast<int>(index));
                                 start_point(points, points.value(static_cast<std::int64_t>(index)).real(), out);
                                 const std::optional<Powers> powers =
                                     powers_of(model, block, place, out.lam().re(), *out.mutable_note());
                                 if (!powers) return;
                                 write_powers(*powers, incoming_end(), out);
                                 if (query_.experiment)
                                   write_sources(*problem_.domain(), excitation(), block.observations[place], out);
                                 const auto reflection = reflection_of(*model, block, place);
                                 if (reflection) write_impedance(reflection->first, reflection->second, out);
                                 delivered_[index] = delivered_of(*powers, reflection);
                               });
  }

  void over_bands(const PointList& given) {
    if (!v1::Bands_IsValid(request_.bands())) throw InvalidInput("bands is not one that this server knows");
    if (given.variable() != v1::VARIABLE_FREQUENCY || given.lowest() <= 0)
      throw InvalidInput("bands need a range of frequencies above 0");
    const std::vector<study::Band> bands = study::standard_bands(
        given.from_lambda(given.lowest()) * (1 - scattering::kSnap),
        given.from_lambda(given.highest()) * (1 + scattering::kSnap), request_.bands() == v1::BANDS_OCTAVE ? 3 : 1);
    if (bands.empty()) throw InvalidInput("no standard band has its centre in that range of frequencies");
    v1::Points whole;
    whole.set_variable(v1::VARIABLE_FREQUENCY);
    whole.mutable_range()->set_start(bands.front().low);
    whole.mutable_range()->set_stop(bands.back().high);
    whole.mutable_range()->set_count(std::int64_t{kPointsPerBand} * count(bands));
    const PointList points(whole, problem_.wave_speed());
    const Features features = features_of(points);
    ModelSet::MissList all(bands.size());
    for (std::size_t i = 0; i < bands.size(); ++i) {
      all[i].index = i;
      reply_.add_points();
    }
    delivered_.resize(bands.size());
    const auto compute = [&](const ModelSet::MissList& which) {
      ModelSet::MissList misses;
      for (const scattering::Miss& one : which) {
        scattering::Miss miss = write_band(points, bands[one.index], features,
                                           *reply_.mutable_points(static_cast<int>(one.index)), delivered_[one.index]);
        miss.index = one.index;
        if (miss.excess > 1) misses.push_back(miss);
      }
      return misses;
    };
    misses_.add(bands.size(), models_->refine(compute(all), false, compute));
  }

  /// Whether narrow resonances are found by a scan along the real axis. A search would need every mode of a lossy
  /// domain, or of a sphere, and one wave excites few of them.
  [[nodiscard]] bool scans() const {
    if (!query_.experiment) return query_.incoming && query_.losses;
    return query_.losses || (problem_.has_space() && problem_.domain()->dimension == 3);
  }

  /// The samples of such a scan in each segment that meets a range of λ. There are none if a search takes its place.
  [[nodiscard]] std::vector<std::vector<double>> scans_of(const scattering::Interval& range) const {
    std::vector<std::vector<double>> result;
    if (!scans()) return result;
    const double area = square(problem_.size());
    for (const Segment& segment : models_->segments()) {
      problem_.call.check();
      const scattering::Interval part = scattering::Window{segment.within(range)}.scaled(area);
      for (double& lambda : result.emplace_back(resonance::scan_for_resonances(*segment.model().fine, part)))
        lambda /= area;
    }
    return result;
  }

  /// Adds points across the features that a sweep would step over.
  void resolve(PointList& points) {
    std::vector<double> lambdas = features_of(points).lambdas;
    const double step = (points.highest() - points.lowest()) / static_cast<double>(points.size());
    for (const std::vector<double>& scan : scans_of(points.window())) {
      // A scan starts from even steps, so only those that it has halved lie round a resonance.
      double widest = 0;
      for (int i = 1; i < count(scan); ++i) widest = std::max(widest, scan[i] - scan[i - 1]);
      for (int i = 1; i < count(scan); ++i) {
        if (scan[i] - scan[i - 1] > std::min(kPointsPerScanStep * step, 2 * widest / 3)) continue;
        for (int j = 0; j < kPointsPerScanStep; ++j)
          lambdas.push_back(std::lerp(scan[i - 1], scan[i], static_cast<double>(j) / kPointsPerScanStep));
      }
    }
    points.insert(lambdas);
  }

  /// The frequencies that the integral over a band must not step across.
  [[nodiscard]] std::vector<double> breaks_in(const PointList& points, const study::Band& band,
                                              const Features& features) const {
    std::set<double> breaks{band.low, band.high};
    const auto add = [&](double lambda) { breaks.insert(std::clamp(points.from_lambda(lambda), band.low, band.high)); };
    std::ranges::for_each(features.lambdas, add);
    std::ranges::for_each(features.breaks, add);
    for (const std::vector<double>& scan :
         scans_of({points.to_lambda(band.low).real(), points.to_lambda(band.high).real()})) {
      for (int i = 0; i < count(scan); i += kScanStepsPerBreak) add(scan[i]);
    }
    return {breaks.begin(), breaks.end()};
  }

  /// Returns how its error compares with the tolerance.
  scattering::Miss write_band(const PointList& points, const study::Band& band, const Features& features,
                              v1::PowerPoint& out, Delivered& delivered) {
    start_point(points, band.nominal, out);
    out.mutable_band()->set_variable(v1::VARIABLE_FREQUENCY);
    out.mutable_band()->set_min(band.low);
    out.mutable_band()->set_max(band.high);
    const Eigen::Index rows = count(ends_) + 1;
    // The powers, and then the one that is delivered.
    const Eigen::Index size = rows * (incoming_ || observed_ ? 1 : count(ends_));
    const Eigen::ArrayXd none = Eigen::ArrayXd::Zero(size + 1);
    const auto sample = [&](const std::vector<double>& places) {
      std::vector<Complex> lambdas(places.size());
      std::ranges::transform(places, lambdas.begin(), [&](double place) { return points.to_lambda(place); });
      std::vector<study::Uncertain> samples(places.size(), {none, none});
      std::vector<std::string> notes(places.size());
      visit_points(
          *models_, query_, lambdas, [&](std::size_t index, const auto* model, const auto& block, std::size_t place) {
            const std::optional<Powers> powers = powers_of(model, block, place, lambdas[index].real(), notes[index]);
            if (!powers) return;
            const auto [value, error] = delivered_of(*powers, reflection_of(*model, block, place));
            samples[index].values << powers->values.reshaped(), value;
            samples[index].errors << powers->errors.reshaped(), error;
          });
      if (const std::string note = std::ranges::max(notes); !note.empty()) out.set_note(note);
      return samples;
    };
    const study::Uncertain mean =
        study::mean_of(sample, breaks_in(points, band, features),
                       problem_.decibels ? kQuadratureShare * query_.tolerance : query_.tolerance);
    if (!out.note().empty()) return {};
    const Powers powers{mean.values.head(size).reshaped(rows, Eigen::AutoSize),
                        mean.errors.head(size).reshaped(rows, Eigen::AutoSize)};
    delivered = {mean.values[size], mean.errors[size]};
    write_powers(powers, incoming_end(), out);
    // An error in S is twice as much in |S|², and the quadrature may add as much again.
    const double error = powers.errors.maxCoeff();
    scattering::Miss miss{out.lam().re(),
                          error,
                          error / (4 * query_.tolerance * std::max(usual_power_.load(), powers.values.sum())),
                          {points.to_lambda(band.low).real(), points.to_lambda(band.high).real()}};
    const double of_passed = problem_.decibels ? scattering::Passed(powers, incoming_->end).relative_error() / 2 : 0;
    if (of_passed > miss.excess * query_.tolerance)
      std::tie(miss.error, miss.excess) = std::pair(of_passed, of_passed / query_.tolerance);
    return miss;
  }

  Problem& problem_;
  const v1::PowerRequest& request_;
  std::optional<ModelSet> models_;
  v1::PowerReply& reply_;
  std::vector<std::string> ends_;
  scattering::SweepQuery query_;
  std::optional<Port> incoming_;
  scattering::Observed observed_;
  std::atomic<double> usual_power_ = 1;  ///< At some point of the last band, as in a Reading.
  std::atomic<bool> is_ever_open_ = false;
  scattering::Misses misses_;
  std::vector<Delivered> delivered_;
};

}  // namespace

std::vector<Delivered> sweep_power(Problem& problem, const v1::PowerRequest& request, v1::PowerReply& reply) {
  return PowerSweep(problem, request, reply).run();
}

}  // namespace waveport::server
