#include "core/solver/reducers/reduced_basis_reducer.h"

#include <numeric>

#include "core/common/limits.h"
#include "core/common/stopwatch.h"
#include "core/reduction/reduced_basis/training.h"
#include "core/scattering/reduced_basis/reduced_basis.h"
#include "core/solver/memory.h"
#include "core/solver/reducers/pade_reducer.h"
#include "core/solver/reducers/training_points.h"
#include "core/solver/reducers/wave_training.h"

namespace waveport::solver {
namespace {

using scattering::ReducedBasis;
using scattering::Validity;

/// A window holds this many eigenvalues of each sector. With more, each point costs the cube of a larger basis.
constexpr double kBasisCapacity = 20;
/// So many training points in a row must need nothing new, and this many more for each eigenvalue. Twice as many are
/// taken off the axis. More of them see narrower features, and each costs a residual.
constexpr double kLeastValidations = 12, kValidationsPerEigenvalue = 0.5;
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

/// Every channel that may be open, flipped or joined is given a flux that leaves the guide. That keeps H regular, and S
/// on any sheet is a function of the same solutions. The other channels decay as they truly do.
reduction::TrainingPoint training_point(Complex lambda, const SolveContext& context, const Discretisation& parts,
                                        const ReducedBasis& data, const std::vector<int>& loads) {
  reduction::TrainingPoint point{{data.factors(lambda, std::sqrt(lambda)), Eigen::MatrixXcd::Zero(count(loads), 1)},
                                 Eigen::VectorXd::Zero(count(loads))};
  for (int load = 0; load < count(loads); ++load) {
    if (loads[load] >= count(data.channels)) {
      point.fluxes[load] = kSiteFlux;
      continue;
    }
    const scattering::Channel& channel = data.channels[loads[load]];
    Complex k = channel.wavenumber(lambda);
    const Load& own = parts.ports.loads[loads[load]];
    if (own.is_driven || own.is_joined || channel.is_open(scattering::snapped_up(data.window->high + data.margin))) {
      k = std::max(std::abs(k), std::sqrt(kLeastThresholdGap *
                                          std::min(std::abs(channel.threshold), context.weyl.spacing(data.band))));
      point.fluxes[load] = own.amplitude * std::sqrt(k.real());
    }
    channel.termination->log_derivative(channel, {&k, 1}, {&point.weights.fluxes(load, 0), 1});
  }
  return point;
}

}  // namespace

std::vector<Sector> twins_of(const std::vector<Sector>& sectors) {
  std::vector<Sector> twins = sectors;
  for (Sector& twin : twins) twin.op = lossless_pencil(std::move(twin.op));
  return twins;
}

double ReducedBasisReducer::capacity(const Discretisation& parts) const {
  return kBasisCapacity * count(parts.sectors);
}

Solution ReducedBasisReducer::reduce(const SolveContext& context, const Discretisation& parts,
                                     const std::vector<Sector>& sectors, const Validity& validity,
                                     const Purpose& purpose, const Progress& progress) const {
  const Stopwatch watch;
  const auto data = std::make_shared<ReducedBasis>();
  describe_response(context, parts, validity, *data);
  data->parts = count(context.formulation->domain.parts);
  std::vector<law::Formula> laws;
  for (const fem::LawTerm& term : parts.sectors[0].op.laws)
    data->laws.push_back({laws.emplace_back(term.factor), term.part});
  const TrainingPoints points(validity, context.planner, laws,
                              (validity.incoming || context.skips_harmonics) && !parts.is_offset);
  const double eigenvalues = context.weyl.between(points.reach().low, points.reach().high) / count(parts.sectors);
  std::vector<reduction::TrainedBasis> results(parts.sectors.size());
  for_each_sector(context, parts, validity, progress, [&](int i, int threads, const Progress& own) {
    const Sector& sector = sectors[i];
    const std::vector<int> loads = scattering::channels_of_loads(sector.copies);
    reduction::PadeOptions options = options_for(context, parts, sector, validity);
    options.most_eigenvalues = purpose.most_eigenvalues;
    options.threads = threads;
    reduction::Training goal{
        .point = [&](int index) { return training_point(points.at(index), context, parts, *data, loads); },
        .validations = points.is_single()
                           ? 0
                           : static_cast<int>((points.reach().height > 0 ? 2 : 1) *
                                              (kLeastValidations + kValidationsPerEigenvalue * eigenvalues)),
        .required = points.required(),
        .center = options.center,
        .lift = std::max(validity.band, 1.0) - deepest_state(parts, sector.op),
        .tolerance = purpose.tolerance,
        .most_vectors = most_vectors(context, parts),
        .threads = threads,
        .keep_fields = purpose.keeps_fields};
    if (!validity.searchable && validity.derivatives == 0 && (context.has_few_waves() || points.is_single()))
      choose_preconditioner(context, parts, sector, *data, goal);
    if (validity.incoming) train_one_wave(*validity.incoming, parts, sector, *data, points, purpose, goal);
    if (context.skips_harmonics)
      train_without_harmonics(parts, sector, *data, points, purpose, goal, bool(validity.observed));
    // One discretisation has a seed more, so that the two would not both miss the same copy of a multiple zero.
    if (validity.searchable) goal.seeds = std::max(largest_cluster(sector, options), 1) + (parts.is_offset ? 1 : 0);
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
