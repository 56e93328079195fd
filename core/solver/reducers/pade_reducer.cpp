#include "core/solver/reducers/pade_reducer.h"

#include <numeric>
#include "core/common/machine.h"
#include "core/common/parallel.h"
#include "core/common/stopwatch.h"
#include "core/planning/windows.h"
#include "core/solver/memory.h"

namespace waveport::solver {
namespace {

using scattering::Validity;

/// A disk is solved about this share of its band, nearer the end where the eigenvalues are.
constexpr double kDiskCenter = 0.4537;
/// Its eigenvalues are counted just past the band, at no round number, so that no closed form lies on the edge.
constexpr double kDiskEdge = 1.0137;
/// The two discretisations of a model are solved about centres this share of the spacing apart, so that their sums
/// over poles never leave out the same terms.
constexpr double kCenterStep = 0.0713;
/// A window that is not searchable still has its poles to within this share of the spacing.
constexpr double kNearPoles = 0.01;
/// Up to this many eigenvalues, the further vectors that a solid's disk needs when it is solved about its top cost less
/// than a second factorisation to count them.
constexpr double kFewEigenvalues = 40;

void describe_disk(const Discretisation& parts, const fem::Operator& op, double band, reduction::PadeOptions& options) {
  options.center = kDiskCenter * band;
  options.low = std::clamp(kDiskEdge * deepest_state(parts, op), -scattering::kDeepestState * band, -band) * kDiskEdge;
  options.high = kDiskEdge * band;
  const double lift = std::min(options.spacing, band / 4);
  options.rim = {{band, lift}, std::polar(band, kPi / 4), {0, band}, {options.low, lift}};
}

void describe_window(const Validity& coverage, double margin, reduction::PadeOptions& options) {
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

/// The sum over all copies of all sectors, with its poles rising.
void join(const std::vector<Sector>& sectors, const std::vector<reduction::PadeApproximant>& reductions,
          scattering::RMatrix& sum, Solution& solution) {
  const int channels = count(sum.channels);
  std::vector<double> poles;
  for (int i = 0; i < count(sectors); ++i) {
    for (int copy = 0; copy < count(sectors[i].copies); ++copy)
      poles.insert(poles.end(), reductions[i].poles.begin(), reductions[i].poles.end());
  }
  std::vector<int> rising(poles.size());
  std::iota(rising.begin(), rising.end(), 0);
  std::ranges::stable_sort(rising, {}, [&](int pole) { return poles[pole]; });
  std::vector<int> places(poles.size());
  for (int place = 0; place < count(places); ++place) places[rising[place]] = place;

  sum.poles.resize(count(poles));
  sum.traces.resize(count(poles), channels);
  sum.constant.setZero(channels, channels);
  auto next = places.begin();
  for (int i = 0; i < count(sectors); ++i) {
    const reduction::PadeApproximant& reduction = reductions[i];
    for (const Eigen::MatrixXd& copy : sectors[i].copies) {
      const std::vector<int>& own = solution.places.emplace_back(next, next + reduction.poles.size());
      next += reduction.poles.size();
      sum.poles(own) = reduction.poles;
      sum.traces(own, Eigen::all) = dense::product(reduction.traces, copy);
      sum.constant += dense::inner_products(copy, dense::product(reduction.constant, copy));
      solution.provenance.in_band += reduction.in_band;
      solution.provenance.eigenpairs += reduction.eigenpairs;
    }
    solution.provenance.tail_blocks = std::max(solution.provenance.tail_blocks, reduction.blocks);
    solution.provenance.mismatch = std::max(solution.provenance.mismatch, reduction.mismatch);
    solution.fields.push_back(reduction.fields);
  }
}

}  // namespace

/// They are no deeper than the potential, or than the waves that walls bind.
double deepest_state(const Discretisation& parts, const fem::Operator& op) {
  double deepest = op.least_potential;
  for (const mesh::Boundary& boundary : parts.mesh.boundaries)
    deepest = std::min(deepest, op.least_potential - square(2 * std::min(boundary.wall.robin, 0.0)));
  return deepest;
}

void for_each_sector(const SolveContext& context, const Discretisation& parts, const Validity& coverage,
                     const Progress& progress, const std::function<void(int, int, const Progress&)>& work) {
  // Whole sectors share the cores better than the steps of one do.
  const int sectors = count(parts.sectors);
  const double room = context.memory / solving_bytes(parts, context.weyl.below(coverage.band) / sectors);
  const int together = static_cast<int>(std::clamp<double>(room - 1, 1, std::min(context.threads(), sectors)));
  in_parallel(sectors, together, [&](int i, int thread) {
    work(i, together > 1 ? 1 : context.threads(), [&](std::string_view stage, double fraction) {
      if (thread == 0) progress(stage, std::min((i + together * fraction) / sectors, 1.0));
    });
  });
}

void describe_response(const SolveContext& context, const Discretisation& parts, const Validity& coverage,
                       scattering::Response& response) {
  response.channels = parts.ports.channels;
  response.band = coverage.band;
  response.window = coverage.window;
  response.margin = margin_of(coverage, context.weyl);
}

reduction::PadeOptions options_for(const SolveContext& context, const Discretisation& parts, const Sector& sector,
                                   const Validity& coverage) {
  reduction::PadeOptions options{.spacing = context.weyl.spacing(coverage.band),
                                 .tolerance = parts.sum_error,
                                 .weights = Eigen::VectorXd::Zero(sector.copies[0].rows()),
                                 .threads = context.threads(),
                                 .eigenpairs = parts.overrides.eigenpairs,
                                 .tail_blocks = parts.overrides.tail_blocks};
  for (int j = 0; j < count(parts.ports.channels); ++j) {
    const double threshold = parts.ports.channels[j].threshold;
    options.thresholds.push_back(threshold);
    // The flux of a wave of unit power is √k.
    const double flux =
        parts.ports.amplitudes[j] * std::sqrt(std::sqrt(std::max(context.span.band, std::abs(threshold))));
    for (const Eigen::MatrixXd& copy : sector.copies)
      options.weights = (copy.col(j).array() != 0).select(options.weights.cwiseMax(flux), options.weights);
  }
  if (coverage.window) {
    describe_window(coverage, margin_of(coverage, context.weyl), options);
  } else {
    describe_disk(parts, sector.op, coverage.band, options);
    if (parts.mesh.dimension == 3 && !parts.overrides.fix_the_sum() &&
        context.weyl.below(coverage.band) < kFewEigenvalues)
      options.center = options.high;
  }
  if (options.counted && parts.provenance.level % 2 == 1)
    options.center += kCenterStep * std::min(options.spacing, (options.high - options.low) / 2);
  return options;
}

reduction::PadeOptions options_of_span(const SolveContext& context, const Discretisation& parts, const Sector& sector) {
  Validity whole = context.span;
  whole.searchable = true;
  return options_for(context, parts, sector, whole.window ? window_of(whole, *whole.window, context.weyl) : whole);
}

Solution solve_window(const SolveContext& context, const Discretisation& parts, const std::vector<Sector>& sectors,
                      const Validity& coverage, const std::function<void(reduction::PadeOptions&)>& adjust,
                      const Progress& progress) {
  const Stopwatch watch;
  std::vector<reduction::PadeApproximant> reductions(sectors.size());
  for_each_sector(context, parts, coverage, progress, [&](int i, int threads, const Progress& own) {
    reduction::PadeOptions options = options_for(context, parts, parts.sectors[i], coverage);
    options.threads = threads;
    adjust(options);
    reductions[i] = reduce(sectors[i].op, sectors[i].elimination, options, own);
  });
  const auto sum = std::make_shared<scattering::RMatrix>();
  describe_response(context, parts, coverage, *sum);
  Solution solution{sum, parts.provenance};
  join(sectors, reductions, *sum, solution);
  solution.provenance.solve_seconds = watch.seconds();
  return solution;
}

std::vector<Component> components_of(
    const Discretisation& parts, const Solution& solution,
    const std::vector<std::pair<Eigen::VectorXcd, scattering::Matching::State>>& states) {
  Eigen::MatrixXd fluxes(count(solution.response->channels), 2 * count(states));
  Eigen::MatrixXd amplitudes(solution.response->terms(), fluxes.cols());
  for (int i = 0; i < count(states); ++i) {
    const auto& [k, state] = states[i];
    const Eigen::VectorXcd flux = kI * k.cwiseProduct(state.traces);
    fluxes.col(2 * i) = flux.real();
    fluxes.col(2 * i + 1) = flux.imag();
    amplitudes.col(2 * i) = state.amplitudes.real();
    amplitudes.col(2 * i + 1) = state.amplitudes.imag();
  }
  std::vector<Component> components;
  for (int sector = 0; sector < count(parts.sectors); ++sector) {
    for (int copy = 0; copy < count(parts.sectors[sector].copies); ++copy) {
      const Eigen::MatrixXd own = amplitudes(solution.places[components.size()], Eigen::all);
      components.push_back(
          {sector, copy, solution.fields[sector](dense::product(parts.sectors[sector].copies[copy], fluxes), own)});
    }
  }
  return components;
}

}  // namespace waveport::solver
