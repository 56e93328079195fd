#include "core/solver/reducers/reduced_basis_reducer.h"

#include <numeric>

#include "core/common/limits.h"
#include "core/common/stopwatch.h"
#include "core/reduction/reduced_basis/training.h"
#include "core/scattering/reduced_basis/reduced_basis.h"
#include "core/solver/memory.h"
#include "core/solver/reducers/training_points.h"

namespace waveport::solver {
namespace {

using scattering::ReducedBasis;
using scattering::Validity;

/// So many trials in a row must need nothing new, and this many more for each eigenvalue. Twice as many are taken off
/// the axis. More of them see narrower features, and each costs a residual.
constexpr double kLeastProofs = 12, kProofsPerEigenvalue = 0.5;
/// The twin's eigenvalues are found to this share of their spacing, and count as copies of one within this share.
constexpr double kTwinError = 1e-4, kClusterShare = 1e-2;
/// A channel's wavenumber counts as at least that of this share of the spacing from its threshold, where S hardly feels
/// the interior.
constexpr double kLeastThresholdGap = 1e-2;

/// The most copies that an eigenvalue of the lossless twin has in the window.
int largest_cluster(const Sector& sector, reduction::PadeOptions options) {
  options.tolerance = kTwinError;
  options.counted = true;
  const reduction::PadeApproximant twin = reduce(lossless_pencil(sector.op), sector.elimination, options);
  int largest = 0;
  for (int m = 0, run = 0; m < twin.poles.size(); ++m) {
    run = m > 0 && twin.poles[m] - twin.poles[m - 1] < kClusterShare * options.spacing ? run + 1 : 1;
    if (twin.poles[m] >= options.low && twin.poles[m] <= options.high) largest = std::max(largest, run);
  }
  return largest;
}

/// Every channel that may be open or flipped is given a flux that leaves the guide. That keeps H regular, and S on any
/// sheet is a function of the same solutions. The other channels decay as they truly do.
reduction::TrainingPoint trial_at(Complex lambda, const SolveContext& context, const Discretisation& parts,
                                  const ReducedBasis& data, const std::vector<int>& loads) {
  reduction::TrainingPoint trial{{data.factors(lambda, std::sqrt(lambda)), Eigen::MatrixXcd(count(loads), 1)},
                                 Eigen::VectorXd::Zero(count(loads))};
  for (int load = 0; load < count(loads); ++load) {
    const scattering::Channel& channel = data.channels[loads[load]];
    Complex k = channel.wavenumber(lambda);
    const bool is_asked = channel.index > 0 && channel.index <= context.ports.depth();
    if (is_asked || channel.is_open(scattering::snapped_up(data.window->high + data.margin))) {
      k = std::max(std::abs(k), std::sqrt(kLeastThresholdGap *
                                          std::min(std::abs(channel.threshold), context.weyl.spacing(data.band))));
      trial.fluxes[load] = parts.ports.amplitudes[loads[load]] * std::sqrt(k.real());
    }
    trial.weights.fluxes(load, 0) = kI * k;
  }
  return trial;
}

}  // namespace

std::vector<Sector> twins_of(const std::vector<Sector>& sectors) {
  std::vector<Sector> twins = sectors;
  for (Sector& twin : twins) twin.op = lossless_pencil(std::move(twin.op));
  return twins;
}

Solution project_window(const SolveContext& context, const Discretisation& parts, const Validity& coverage,
                        const Purpose& purpose, const Progress& progress) {
  const Stopwatch watch;
  const auto data = std::make_shared<ReducedBasis>();
  describe_response(context, parts, coverage, *data);
  data->parts = count(context.formulation->domain.parts);
  std::vector<law::Formula> laws;
  for (const fem::LawTerm& term : parts.sectors[0].op.laws)
    data->laws.push_back({laws.emplace_back(term.factor), term.part});
  const TrainingPoints points(coverage, context.weyl, laws);
  const double eigenvalues = context.weyl.between(points.reach().low, points.reach().high) / count(parts.sectors);
  std::vector<reduction::TrainedBasis> results(parts.sectors.size());
  for_each_sector(context, parts, coverage, progress, [&](int i, int threads, const Progress& own) {
    const Sector& sector = parts.sectors[i];
    const std::vector<int> loads = scattering::channels_of_loads(sector.copies);
    reduction::PadeOptions options = options_for(context, parts, sector, coverage);
    options.most_eigenvalues = purpose.most_eigenvalues;
    options.threads = threads;
    reduction::Training goal{
        .point = [&](int index) { return trial_at(points.at(index), context, parts, *data, loads); },
        .validations = points.is_single() ? 0
                                          : static_cast<int>((points.reach().height > 0 ? 2 : 1) *
                                                             (kLeastProofs + kProofsPerEigenvalue * eigenvalues)),
        .center = options.center,
        .lift = std::max(coverage.band, 1.0) - deepest_state(parts, sector.op),
        .tolerance = purpose.tolerance,
        .most_vectors = most_vectors(context, parts),
        .threads = threads,
        .keep_fields = purpose.keep_fields};
    // The fine half has a seed more, so that the two would not both miss the same copy of a multiple zero.
    if (coverage.searchable) goal.seeds = std::max(largest_cluster(sector, options), 1) + parts.provenance.level % 2;
    results[i] = train_basis(sector.op, sector.elimination, goal, own);
  });
  Solution solution{data, parts.provenance};
  for (int i = 0; i < count(results); ++i) {
    for (int copy = 0; copy < count(parts.sectors[i].copies); ++copy) {
      std::vector<int>& places = solution.places.emplace_back(results[i].system.size());
      std::iota(places.begin(), places.end(), data->terms() + copy * count(places));
    }
    data->sectors.push_back({std::move(results[i].system), parts.sectors[i].copies});
    solution.fields.emplace_back(
        [fields = results[i].fields](const dense::MatrixView& /*fluxes*/, const dense::MatrixView& amplitudes) {
          return fields(amplitudes);
        });
    solution.provenance.tail_blocks = std::max(solution.provenance.tail_blocks, results[i].rounds);
    solution.provenance.mismatch = std::max(solution.provenance.mismatch, results[i].mismatch);
  }
  solution.provenance.solve_seconds = watch.seconds();
  return solution;
}

}  // namespace waveport::solver
