#include "core/scattering/observation/readings.h"

#include <numeric>

#include "core/common/errors.h"
#include "core/scattering/observation/drive.h"
#include "core/scattering/r_matrix/kernels.h"

namespace waveport::scattering {
namespace {

using Eigen::VectorXcd;

/// About the field of a unit source at a distance of the domain's size. Tolerances are relative to no less.
constexpr double kUsualGreen = 0.1;

/// One point, with the drive of each single excitation and the traces that it makes.
struct Solved {
  SheetPoint point;
  VectorXcd z;
  std::vector<Drive> drives;
  std::vector<VectorXcd> traces;
};

class Instruments {
  using Kind = Excitation::Kind;

 public:
  Instruments(const Model& model, const Response& data, const Experiment& experiment, double lambda)
      : model_(model), data_(data), experiment_(experiment), kind_(experiment.excitation.kind) {
    for (const Channel& channel : data.channels) {
      const bool is_sent =
          kind_ == Kind::kEveryEnd || (kind_ == Kind::kAllModes && channel.end == experiment.excitation.end);
      if (is_sent && channel.is_guided() && channel.is_open(lambda))
        excitations_.push_back({Kind::kMode, channel.end, channel.mode});
    }
    if (kind_ != Kind::kEveryEnd && kind_ != Kind::kAllModes) excitations_ = {experiment.excitation};
    for (const Eigen::Vector3d& place : experiment.probes) probes_.push_back(probe_at(place));
    if (experiment.directions.empty()) return;
    const std::span<const Channel> channels = channels_of_end(data, experiment.space);
    harmonics_.resize(count(experiment.directions), count(channels));
    for (int i = 0; i < harmonics_.rows(); ++i) {
      const Eigen::VectorXd all = space_of(channels[0])->towards(experiment.directions[i]);
      for (int j = 0; j < harmonics_.cols(); ++j) harmonics_(i, j) = all[channels[j].mode - 1];
    }
  }

  [[nodiscard]] std::vector<Reading> read(std::span<const Complex> lambdas) const {
    std::vector<Reading> readings;
    readings.reserve(lambdas.size());
    const std::size_t width = best_kernel().width;
    std::vector<Solved> lanes(width);
    for (std::size_t first = 0; first < lambdas.size(); first += width) {
      const std::span<Solved> used = std::span(lanes).first(std::min(width, lambdas.size() - first));
      for (std::size_t lane = 0; lane < used.size(); ++lane) prepare(lambdas[first + lane], used[lane]);
      solve_in_lanes(used);
      for (Solved& solved : used) {
        if (solved.traces.empty()) solve_carefully(solved);
        readings.push_back(reading_of(solved));
      }
    }
    return readings;
  }

 private:
  [[nodiscard]] Site probe_at(const Eigen::Vector3d& place) const {
    const auto listed = std::ranges::find(data_.probes, place, &Site::place);
    if (listed != data_.probes.end()) return *listed;
    if (std::optional<Site> site = site_in_space(data_.channels, place)) return std::move(*site);
    throw InvalidInput(
        "the cut that was asked for lies beyond a probe that is far out in a space; ask for a nearer cut");
  }

  void prepare(Complex lambda, Solved& solved) const {
    solved.point = point_on({}, data_.channels, lambda);
    solved.z = data_.log_derivatives(solved.point.k);
    solved.drives.clear();
    solved.traces.clear();
    for (const Excitation& excitation : excitations_)
      solved.drives.emplace_back(data_, solved.point, excitation, model_.size, model_.dimension);
  }

  /// Leaves no traces at a point that has lost digits.
  void solve_in_lanes(std::span<Solved> points) const {
    std::optional<lanes::Problem> problem = data_.lane_problem();
    if (!problem) return;
    const lanes::Kernel& kernel = best_kernel();
    const std::size_t width = kernel.width;
    const std::size_t loads = data_.loads();
    std::vector<int> columns(loads);
    std::iota(columns.begin(), columns.end(), 0);
    const LaneBuffer scratch(kernel, kernel.scratch_size(*problem));
    const LaneBuffer numbers(kernel, 2 * loads * (1 + excitations_.size()));  // The inverses, and then each side.
    const LaneBuffer io(kernel, 2);
    for (std::size_t lane = 0; lane < width; ++lane) {
      const Solved& solved = points[std::min(lane, points.size() - 1)];
      const auto put = [&](std::size_t place, Complex value) {
        numbers[2 * place * width + lane] = value.real();
        numbers[(2 * place + 1) * width + lane] = value.imag();
      };
      io[lane] = solved.point.lambda().real();
      for (int j = 0; j < count(data_.channels); ++j) put(j, -std::conj(solved.z[j]) / std::norm(solved.z[j]));
      for (std::size_t place = loads; const Drive& drive : solved.drives) {
        for (const Complex load : drive.loads) put(place++, load);
      }
    }
    problem->columns = columns.data();
    problem->inverses = numbers.data();
    kernel.respond(*problem, io.data(), count(excitations_), scratch.data(), &numbers[2 * loads * width], &io[width]);
    for (std::size_t lane = 0; lane < points.size(); ++lane) {
      for (std::size_t place = loads; io[width + lane] <= kMostLaneGrowth && place <= loads * excitations_.size();) {
        for (Complex& trace : points[lane].traces.emplace_back(loads)) {
          trace = {numbers[2 * place * width + lane], numbers[(2 * place + 1) * width + lane]};
          ++place;
        }
      }
    }
  }

  void solve_carefully(Solved& solved) const {
    const std::unique_ptr<Matching> system = data_.match(solved.point);
    for (const Drive& drive : solved.drives) solved.traces.push_back(drive.solved(*system).traces);
  }

  [[nodiscard]] std::ptrdiff_t first_of(int end) const {
    return channels_of_end(data_, end).data() - data_.channels.data();
  }

  [[nodiscard]] Complex field_at(const Site& site, const Solved& solved) const {
    const VectorXcd& traces = solved.traces[0];
    if (site.load >= 0) return traces[count(data_.channels) + site.load];
    const VectorXcd waves = waves_at(data_, solved.point, site);
    const auto own = Eigen::seqN(first_of(site.end), waves.size());
    return waves.cwiseProduct(traces(own) - solved.drives[0].known(own)).sum() + solved.drives[0].incident(site);
  }

  [[nodiscard]] VectorXcd pattern_of(const Solved& solved) const {
    const std::ptrdiff_t first = first_of(experiment_.space);
    const FreeSpace& space = *space_of(data_.channels[first]);
    const Complex kappa = solved.point.k[first] * space.slowness();
    const VectorXcd far = space.hankel.far_field(kappa, space.sphere.radius);
    VectorXcd pattern = VectorXcd::Zero(harmonics_.rows());
    for (int j = 0; j < harmonics_.cols(); ++j) {
      pattern += harmonics_.col(j) * (far[space.degree_of(data_.channels[first + j])] / space.gain() *
                                      (solved.traces[0][first + j] - solved.drives[0].known[first + j]));
    }
    const Eigen::Vector3d shift = experiment_.origin - space.sphere.center;
    for (int i = 0; i < pattern.size(); ++i) {
      const Eigen::Vector3d& direction = experiment_.directions[i];
      pattern[i] += solved.drives[0].direct(experiment_.space, direction);
      pattern[i] *= std::polar(1.0, kappa.real() * direction.dot(shift));
    }
    return pattern;
  }

  /// What a flux in the unit frame is multiplied by, for one of the excitations.
  [[nodiscard]] double power_unit(const Solved& solved, int index) const {
    if (kind_ == Kind::kSources) return std::pow(model_.size, model_.dimension - 2);
    if (kind_ != Kind::kPlaneWave) {
      const Eigen::Index channels = solved.point.k.size();
      return 1 / solved.z.head(channels).imag().dot(solved.drives[index].known.cwiseAbs2());
    }
    const std::ptrdiff_t first = first_of(experiment_.excitation.end);
    return std::pow(model_.size, model_.dimension - 1) /
           (square(data_.channels[first].termination->gain()) * solved.point.k[first].real());
  }

  /// Green's identity gives what is absorbed. A source beyond a cut sends its power into its own space, less what the
  /// cut takes in.
  void add_powers(const Solved& solved, int index, Reading& reading) const {
    const VectorXcd& traces = solved.traces[index];
    const Drive& drive = solved.drives[index];
    const double unit = power_unit(solved, index) / (kind_ == Kind::kAllModes ? count(excitations_) : 1);
    auto powers = reading.powers.col(kind_ == Kind::kEveryEnd ? excitations_[index].end : 0);
    double absorbed = drive.loads.dot(traces).imag();
    for (int j = 0; j < count(data_.channels); ++j) {
      absorbed -= solved.z[j].imag() * std::norm(traces[j]);
      powers[data_.channels[j].end] +=
          unit * (kind_ == Kind::kSources
                      ? solved.z[j].imag() * std::norm(traces[j]) + (std::conj(traces[j]) * drive.loads[j]).imag()
                      : solved.z[j].imag() * std::norm(traces[j] - drive.known[j]));
    }
    if (!model_.parts.empty()) powers[count(model_.ends)] += unit * absorbed;
    reading.given.setZero(drive.strengths.size());
    reading.ratios.setZero(drive.strengths.size());
    for (int i = 0; i < drive.strengths.size(); ++i) {
      const Site& site = data_.sources[i];
      if (drive.strengths[i] == 0.0) continue;
      const Complex field = field_at(site, solved);
      reading.given[i] = unit * (std::conj(drive.strengths[i]) * field).imag();
      reading.ratios[i] = -kI * solved.point.root * field * site.area / drive.strengths[i];
      if (site.load < 0) powers[site.end] += reading.given[i];
    }
  }

  [[nodiscard]] Complex reflection_of(const Solved& solved) const {
    const VectorXcd& known = solved.drives[0].known;
    Eigen::Index j = 0;
    known.cwiseAbs2().maxCoeff(&j);
    const Channel& channel = data_.channels[j];
    Complex outgoing, incoming, direct;  // NOLINT(readability-isolate-declaration)
    channel.termination->factors(channel, {&solved.point.k[j], 1}, {{&outgoing, 1}, {&incoming, 1}, {&direct, 1}});
    return outgoing * (solved.traces[0][j] - known[j]) / channel.termination->gain();
  }

  [[nodiscard]] Reading reading_of(const Solved& solved) const {
    const double spread = model_.dimension == 2 ? std::sqrt(model_.size) : model_.size;
    const double field_unit = kind_ == Kind::kMode ? 1 / spread : 1;
    const double scale = kind_ == Kind::kSources ? solved.drives[0].scale : 1;
    Reading reading{.at_probes = VectorXcd(count(probes_)),
                    .usual_field = field_unit * (kind_ == Kind::kSources ? kUsualGreen * scale : 1),
                    .usual_pattern = field_unit * spread * kUsualGreen * scale,
                    .usual_power = 1};
    for (int i = 0; i < count(probes_); ++i) reading.at_probes[i] = field_unit * field_at(probes_[i], solved);
    if (harmonics_.rows() > 0) {
      reading.pattern = field_unit * spread * pattern_of(solved);
      const std::ptrdiff_t first = first_of(experiment_.space);
      reading.intensity = power_unit(solved, 0) * square(data_.channels[first].termination->gain()) *
                          solved.point.k[first].real() / square(field_unit * spread);
    }
    if (!experiment_.with_powers) return reading;
    reading.powers.setZero(count(model_.ends) + 1, kind_ == Kind::kEveryEnd ? count(model_.ends) : 1);
    for (int index = 0; index < count(excitations_); ++index) add_powers(solved, index, reading);
    if (kind_ == Kind::kMode) reading.ratios.setConstant(1, reflection_of(solved));
    if (kind_ == Kind::kSources) reading.usual_power = power_unit(solved, 0) * kUsualGreen * square(scale);
    if (kind_ == Kind::kPlaneWave) reading.usual_power = kUsualGreen * square(spread);
    return reading;
  }

  const Model& model_;
  const Response& data_;
  const Experiment& experiment_;
  Kind kind_;
  std::vector<Excitation> excitations_;  ///< Each is a single wave, or the sources.
  std::vector<Site> probes_;
  Eigen::MatrixXd harmonics_;  ///< A row for each direction, and a column for each channel of its space.
};

}  // namespace

std::vector<Reading> take_readings(const Model& model, const Response& data, const Experiment& experiment,
                                   std::span<const Complex> lambdas) {
  return Instruments(model, data, experiment, lambdas[0].real()).read(lambdas);
}

}  // namespace waveport::scattering
