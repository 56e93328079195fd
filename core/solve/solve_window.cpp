#include "core/solve/solve_window.h"

#include "core/common/machine.h"
#include "core/common/stopwatch.h"
#include "core/cover/windows.h"

namespace waveport::solve {
namespace {

using scattering::Coverage;

/// A disk is solved about this share of its band, nearer the end where the eigenvalues are.
constexpr double kDiskCenter = 0.4537;
/// Its eigenvalues are counted just past the band, at no round number, so that no closed form lies on the edge.
constexpr double kDiskEdge = 1.0137;
/// The two discretisations of a model are solved about centres this share of the spacing apart, so that their sums
/// over poles never leave out the same terms.
constexpr double kCenterStep = 0.0713;
/// A window that is not searchable still has its poles to within this share of the spacing.
constexpr double kNearPoles = 0.01;
/// Each takes its own columns, and more would only contend for memory.
constexpr int kMostThreads = 8;

void describe_disk(const Discretisation& parts, double band, spectral::Options& options) {
  // Bound states lie below the band. They are no deeper than the potential, or than the waves that walls bind.
  double deepest = parts.op.least_potential;
  for (const mesh::Boundary& boundary : parts.mesh.boundaries)
    deepest = std::min(deepest, parts.op.least_potential - square(2 * std::min(boundary.wall.robin, 0.0)));
  options.center = kDiskCenter * band;
  options.low = std::clamp(kDiskEdge * deepest, -scattering::kDeepestState * band, -band) * kDiskEdge;
  options.high = kDiskEdge * band;
  const double lift = std::min(options.spacing, band / 4);
  options.rim = {{band, lift}, std::polar(band, kPi / 4), {0, band}, {options.low, lift}};
}

void describe_window(const Coverage& coverage, double margin, spectral::Options& options) {
  const scattering::Window reach = coverage.window->grown(margin);
  options.center = (reach.low + reach.high) / 2;
  options.low = reach.low - (coverage.searchable ? 0 : kNearPoles * options.spacing);
  options.high = reach.high + (coverage.searchable ? 0 : kNearPoles * options.spacing);
  options.counted = coverage.searchable;
  options.derivatives = coverage.derivatives;
  // N is judged a spacing off the axis, where it has no poles. Those on the axis are judged themselves.
  const double lift = std::min(options.spacing, reach.width() / 2);
  options.rim = {{reach.low, lift}};
  if (reach.width() > 0) options.rim.emplace_back(reach.high, lift);
  if (reach.height > lift)
    options.rim.insert(options.rim.end(), {{reach.low, reach.height}, {reach.high, reach.height}});
}

}  // namespace

spectral::Options options_for(const Setting& setting, const Discretisation& parts, const Coverage& coverage) {
  spectral::Options options{.spacing = setting.census.spacing(coverage.band),
                            .tolerance = parts.sum_error,
                            .weights = parts.ports.amplitudes,
                            .threads = setting.tuning.requests.side_by_side ? 1 : std::min(own_cores(), kMostThreads),
                            .eigenpairs = parts.overrides.eigenpairs,
                            .tail_blocks = parts.overrides.tail_blocks};
  // The flux of a wave of unit power is √k.
  for (int j = 0; j < options.weights.size(); ++j)
    options.weights[j] *=
        std::sqrt(std::sqrt(std::max(setting.span.band, std::abs(parts.ports.channels[j].threshold))));
  for (const scattering::Channel& channel : parts.ports.channels) options.thresholds.push_back(channel.threshold);
  if (coverage.window) {
    describe_window(coverage, margin_of(coverage, setting.census), options);
  } else {
    describe_disk(parts, coverage.band, options);
  }
  if (options.counted && parts.provenance.rung % 2 == 1)
    options.center += kCenterStep * std::min(options.spacing, (options.high - options.low) / 2);
  return options;
}

Solution solve_window(const Setting& setting, const Discretisation& parts, const fem::Operator& op,
                      const spectral::Elimination& elimination, const Coverage& coverage,
                      const spectral::Options& options, const Progress& progress) {
  const Stopwatch watch;
  spectral::Reduction reduction = spectral::reduce(op, elimination, options, progress);
  Solution solution{{}, parts.provenance, std::move(reduction.fields)};
  solution.sum.channels = parts.ports.channels;
  solution.sum.band = coverage.band;
  solution.sum.window = coverage.window;
  solution.sum.margin = margin_of(coverage, setting.census);
  solution.sum.poles = std::move(reduction.poles);
  solution.sum.traces = reduction.traces;
  solution.sum.constant = std::move(reduction.constant);
  solution.provenance.in_band = reduction.in_band;
  solution.provenance.eigenpairs = reduction.eigenpairs;
  solution.provenance.tail_blocks = reduction.blocks;
  solution.provenance.mismatch = reduction.mismatch;
  solution.provenance.solve_seconds = watch.seconds();
  return solution;
}

Eigen::MatrixXd coefficients_of(const Solution& solution,
                                const std::vector<std::pair<Eigen::VectorXcd, scattering::Matching::State>>& states) {
  Eigen::MatrixXd fluxes(count(solution.sum.channels), 2 * count(states));
  Eigen::MatrixXd amplitudes(solution.sum.terms(), fluxes.cols());
  for (int i = 0; i < count(states); ++i) {
    const auto& [k, state] = states[i];
    const Eigen::VectorXcd flux = kI * k.cwiseProduct(state.traces);
    fluxes.col(2 * i) = flux.real();
    fluxes.col(2 * i + 1) = flux.imag();
    amplitudes.col(2 * i) = state.amplitudes.real();
    amplitudes.col(2 * i + 1) = state.amplitudes.imag();
  }
  return solution.fields(fluxes, amplitudes);
}

}  // namespace waveport::solve
