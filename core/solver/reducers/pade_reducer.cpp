#include "core/solver/reducers/pade_reducer.h"

#include <numeric>

#include "core/common/stopwatch.h"
#include "core/solver/reducers/threshold_states.h"

namespace waveport::solver {
namespace {

using scattering::Validity;

/// A window holds this many eigenvalues, or this many for each channel. With fewer, its fixed cost is paid more often;
/// with more, each vector must be made orthogonal to more. The cost is flat from 100 to 300.
constexpr double kCapacity = 150;
constexpr double kCapacityPerChannel = 3;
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

void describe_window(const Validity& validity, double margin, reduction::PadeOptions& options) {
  const scattering::Window reach = validity.window->grown(margin);
  options.center = (reach.low + reach.high) / 2;
  options.low = reach.low - (validity.searchable ? 0 : kNearPoles * options.spacing);
  options.high = reach.high + (validity.searchable ? 0 : kNearPoles * options.spacing);
  options.counted = validity.searchable;
  options.derivatives = validity.derivatives;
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
  const int channels = sum.loads();
  std::vector<double> poles;
  for (int i = 0; i < count(sectors); ++i) {
    for (int copy = 0; copy < count(sectors[i].copies); ++copy) poles.append_range(reductions[i].poles);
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
      sum.traces(own, Eigen::indexing::all) = dense::product(reduction.traces, copy);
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

reduction::PadeOptions options_for(const SolveContext& context, const Discretisation& parts, const Sector& sector,
                                   const Validity& validity) {
  reduction::PadeOptions options{.spacing = context.weyl.spacing(validity.band),
                                 .tolerance = parts.sum_error,
                                 .weights = Eigen::VectorXd::Zero(sector.copies[0].rows()),
                                 .threads = context.threads(),
                                 .eigenpairs = parts.overrides.eigenpairs,
                                 .tail_blocks = parts.overrides.tail_blocks};
  for (int j = 0; j < count(parts.ports.loads); ++j) {
    double flux = kSiteFlux;
    if (j < count(parts.ports.channels)) {
      const double threshold = options.thresholds.emplace_back(parts.ports.channels[j].threshold);
      // The flux of a wave of unit power is √k.
      flux = parts.ports.loads[j].amplitude * std::sqrt(std::sqrt(std::max(context.span.band, std::abs(threshold))));
    }
    for (const Eigen::MatrixXd& copy : sector.copies)
      options.weights = (copy.col(j).array() != 0).select(options.weights.cwiseMax(flux), options.weights);
  }
  if (validity.window) {
    describe_window(validity, context.planner.margin_of(validity), options);
  } else {
    describe_disk(parts, sector.op, validity.band, options);
    if (parts.mesh.dimension == 3 && !parts.overrides.fix_the_sum() &&
        context.weyl.below(validity.band) < kFewEigenvalues)
      options.center = options.high;
  }
  if (options.counted && parts.is_offset)
    options.center += kCenterStep * std::min(options.spacing, (options.high - options.low) / 2);
  return options;
}

reduction::PadeOptions options_of_span(const SolveContext& context, const Discretisation& parts, const Sector& sector) {
  Validity whole = context.span;
  whole.searchable = true;
  return options_for(context, parts, sector, whole.window ? context.planner.window_of(whole, *whole.window) : whole);
}

double PadeReducer::capacity(const Discretisation& parts) const {
  return std::max(kCapacity * parts.plane_sectors(), kCapacityPerChannel * count(parts.ports.loads));
}

Solution PadeReducer::reduce(const SolveContext& context, const Discretisation& parts,
                             const std::vector<Sector>& sectors, const Validity& validity, const Purpose& purpose,
                             const Progress& progress) const {
  const Stopwatch watch;
  std::vector<reduction::PadeApproximant> reductions(sectors.size());
  for_each_sector(context, parts, validity, progress, [&](int i, int threads, const Progress& own) {
    reduction::PadeOptions options = options_for(context, parts, parts.sectors[i], validity);
    options.threads = threads;
    options.tolerance = purpose.tolerance;
    options.most_eigenvalues = purpose.most_eigenvalues;
    options.keep_fields = purpose.keeps_fields;
    reductions[i] = reduction::reduce(sectors[i].op, sectors[i].elimination, options, own);
  });
  const auto sum = std::make_shared<scattering::RMatrix>();
  describe_response(context, parts, validity, *sum);
  Solution solution{sum, parts.provenance};
  join(sectors, reductions, *sum, solution);
  solution.provenance.solve_seconds = watch.seconds();
  return solution;
}

void PadeReducer::reconcile(const SolveContext& context, const Discretisation& fine, scattering::Model& model) const {
  const auto ours = std::make_shared<scattering::RMatrix>(dynamic_cast<const scattering::RMatrix&>(*model.fine));
  const auto theirs = std::make_shared<scattering::RMatrix>(dynamic_cast<const scattering::RMatrix&>(*model.coarse));
  pin_threshold_states(*ours, *theirs, model.validity.tolerance, has_constant(fine.mesh, context.formulation->drawn()));
  std::tie(model.fine, model.coarse) = std::pair(ours, theirs);
}

}  // namespace waveport::solver
