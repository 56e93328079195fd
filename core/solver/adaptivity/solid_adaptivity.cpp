#include "core/solver/adaptivity/solid_adaptivity.h"

#include <algorithm>

#include "core/common/limits.h"
#include "core/common/numbers.h"
#include "core/common/stopwatch.h"
#include "core/discretisation/forecast/dispersion.h"
#include "core/discretisation/grading/grading.h"
#include "core/solver/adaptivity/boundary_layers.h"

namespace waveport::solver {
namespace {

using scattering::Validity;

/// The coarse discretisation aims at this share of the tolerance. It is less than in the plane, because solving again
/// costs more.
constexpr double kSolidTargetShare = 0.2;
/// The fine discretisation's cells aim at this share of that.
constexpr double kSolidFineShare = 0.3;
/// After a miss the target falls by a factor between these. One point that misses by far would otherwise ask for the
/// largest discretisation, where a closer reduction may be all that it needs.
constexpr double kLeastSolidStep = 2, kMostSolidStep = 12;

/// The sizes that the geometry sets are this many times those of APriori. Larger cells begin to tangle.
constexpr double kSolidCoarseness = 1.2;
/// Cells are as large as this many orders past the tolerance's digits allow, within these bounds. A plenum of a
/// hundred modes takes three times the unknowns with 1, and larger cells than these are split again.
constexpr int kWaveOrdersPastDigits = 3;
constexpr int kLeastWaveOrder = 4, kMostWaveOrder = 7;
/// A tetrahedron errs like an interval of this share of the size that was asked for.
constexpr double kSolidCrossingPerSize = 1.1;
/// Both halves share the error of the cells' surfaces, which aims at this share of the target.
constexpr double kMisplacedShare = 0.3;
/// Below this exponent the quadrature of the singular functions would need too many points.
constexpr double kLeastExponent = 0.12;
/// The pilot has this order, or one less if it would then have more unknowns than this. A mesh that large is fine
/// already.
constexpr int kPilotOrder = 3;
constexpr double kMostSolidPilotUnknowns = 4.5e4;
/// Waves alone may leave this multiple of the target in a cell that the pilot saw dark, and this multiple in the pilot.
constexpr double kSolidFloorSlack = 100;
constexpr double kSolidPilotSlack = 3e3;
/// Cells are halved in up to so many passes, each of which takes another pilot.
constexpr int kMostSolidSplits = 2;
/// One more order in every cell lowers the error about this many times. It is also the best that can be done once it
/// takes this share of the most unknowns.
constexpr double kGainOfAnOrder = 4, kNearlyMost = 0.75;
/// The first pair takes at most this share of the most unknowns. A forecast that asks for more is usually far too
/// cautious, and this leaves room for one more order where it was not.
constexpr double kFirstShare = 0.4;
/// A target that would take too many unknowns is loosened by this factor until it does not, up to the worst error of S.
constexpr double kLoosening = 1.2;
constexpr double kLoosestTarget = 0.1;

/// About how many, in a mesh with few cells across.
double unknowns_of(const std::vector<int>& orders) {
  // A cell has p³/6 of its own, and a little more for its share of the walls.
  constexpr double kWallOrders = 0.1;
  double total = 0;
  for (const int order : orders) total += std::pow(order + kWallOrders, 3) / 6;
  return total;
}

std::vector<int> orders_of(const mesh::Mesh& mesh, int added) {
  std::vector<int> orders;
  orders.reserve(mesh.cells.size());
  for (const mesh::Cell& cell : mesh.cells) orders.push_back(cell.order + added);
  return orders;
}

/// The share of the most unknowns that it would have with one more order in every cell.
double raised_share(const Discretisation& parts) {
  const double growth = unknowns_of(orders_of(parts.mesh, 1)) / unknowns_of(orders_of(parts.mesh, 0));
  return growth * parts.provenance.unknowns / static_cast<double>(limits::kSolidRefinement.most);
}

}  // namespace

SolidAdaptivity::SolidAdaptivity(const SolveContext& context)
    : HpAdaptivity(context, kSolidTargetShare, kLeastSolidStep, kMostSolidStep) {}

void SolidAdaptivity::make_mesh() {
  const double digits = -std::log10(context_.span.tolerance);
  const int whole_digits = static_cast<int>(std::lround(digits));
  const int order = std::clamp(whole_digits + kWaveOrdersPastDigits, kLeastWaveOrder, kMostWaveOrder);
  const double narrowest = narrowest_width(context_.formulation->openings);
  // Nothing is refused for its size at more than the pilot's order.
  options_ = {.order = order,
              .wave_orders = order - kPilotOrder + (context_.formulation->domain.mesh ? 1 : 0),
              .digits = digits,
              .band = context_.span.band,
              .phase = forecast::phase_for(order, wave_error(context_, target_)) / kSolidCrossingPerSize,
              .coarseness = kSolidCoarseness,
              .most_misplaced =
                  kMisplacedShare * target_ * square(narrowest) / (2 * std::sqrt(context_.span.band) + kPi / narrowest),
              .cells = &context_.tuning.cells};
  mesh_ = cells_to_the_cuts();
}

void SolidAdaptivity::learn(const Validity& window, const Progress& progress) {
  if (last_orders_.empty()) {
    if (enrich(mesh_, context_.formulation->domain, context_.tuning.cells) < kLeastExponent) throw NeedsLayers();
    sort_vertices(mesh_);
    const bool is_fine = context_.formulation->domain.mesh &&
                         unknowns_of(std::vector(mesh_.cells.size(), kPilotOrder)) > kMostSolidPilotUnknowns;
    last_orders_.assign(mesh_.cells.size(), is_fine ? kPilotOrder - 1 : kPilotOrder);
  }
  const std::vector<int> orders = wave_orders(
      context_, mesh_, options_, kSolidPilotSlack * wave_error(context_, target_), forecast::kHighestSolidOrder - 1);
  for (int cell = 0; cell < count(orders); ++cell) mesh_.cells[cell].order = std::max(orders[cell], last_orders_[cell]);
  indicators_ = run_pilot(context_, mesh_, options_, window, progress);
}

forecast::Forecast SolidAdaptivity::forecast(double target) const {
  std::vector<int> floors = wave_orders(context_, mesh_, options_, kSolidFloorSlack * wave_error(context_, target),
                                        forecast::kHighestSolidOrder - 1);
  // Straight lines cannot follow a curved cell's own shape, and order 1 has no singular functions.
  for (int cell = 0; cell < count(floors); ++cell) {
    const mesh::Cell& own = mesh_.cells[cell];
    if (!mesh_.patches[own.patch].is_affine() || fem::Enrichment(mesh_, own).vertices != 0)
      floors[cell] = std::max(floors[cell], 2);
  }
  return {mesh_, indicators_.spectra, {}, floors};
}

void SolidAdaptivity::finish(mesh::Mesh& mesh, const forecast::Refinement& /*refinement*/, bool is_fine) const {
  if (!is_fine) mesh.doubted_layers = layer_thicknesses(context_);
}

Pair SolidAdaptivity::adapt_to(const Validity& window, const Progress& progress) {
  const Stopwatch watch;
  const auto most = static_cast<double>(limits::kSolidRefinement.most);
  forecast::Refinement coarse;
  forecast::Refinement fine;
  // The forecast is of energies, of which the error in S is half.
  const auto choose = [&](double target) {
    const forecast::Forecast foreseen = forecast(target);
    coarse = foreseen.coarse(2 * target);
    fine = foreseen.finer(2 * kSolidFineShare * target, coarse);
  };
  learn(window, progress);
  if (resolve_boundary_layers(mesh_, layer_thicknesses(context_), indicators_.spectra, 2 * target_)) {
    last_orders_.clear();
    learn(window, progress);
  }
  // At a singular edge a higher order gains ever less, and smaller cells gain more.
  const auto must_split = [&](int cell) -> bool { return coarse.splits[cell]; };
  const auto has_room_to_split = [&] { return unknowns_of(coarse.orders) <= most; };
  choose(target_);
  for (int pass = 0; pass < kMostSolidSplits && has_room_to_split() && bisect_if_worth_a_pilot(must_split); ++pass) {
    last_orders_.clear();
    learn(window, progress);
    choose(target_);
  }
  const bool is_first = !last_fine_;
  const double allowed = is_first ? kFirstShare * most : most;
  const bool is_too_large = unknowns_of(fine.orders) > allowed;
  // Only the cells' target is loosened. The modes and the sum over poles are cheap, and keep theirs.
  for (double target = target_; unknowns_of(fine.orders) > allowed && target < kLoosestTarget;) {
    // Where the waves or the cells themselves take that many, a looser target would lose digits and save nothing.
    const double before = unknowns_of(fine.orders);
    choose(kLoosestTarget);
    const bool can_save = 2 * unknowns_of(fine.orders) < before;
    choose(can_save ? target *= kLoosening : target);
    if (!can_save) break;
  }
  mesh_seconds_ += watch.seconds();
  Pair pair = pair_of(fine, coarse);
  for (int cell = 0; cell < count(last_orders_); ++cell)
    last_orders_[cell] = std::max(last_orders_[cell], coarse.orders[cell]);
  if (is_too_large && is_first && unknowns_of(fine.orders) <= allowed) {
    last_fine_ = pair.fine;
    return pair;
  }
  if (is_too_large && !is_first) pair.limit = scattering::too_large_to_refine();
  return remembered(std::move(pair));
}

Pair SolidAdaptivity::remembered(Pair pair) {
  last_fine_ = pair.fine;
  if (!pair.limit && raised_share(*pair.fine) > 1) pair.limit = scattering::too_large_to_refine();
  return pair;
}

/// The last fine discretisation becomes the coarse one, so only one is new.
std::optional<Pair> SolidAdaptivity::raised(double excess) {
  // No order resolves a boundary layer.
  if (std::ranges::any_of(layer_thicknesses(context_), [](double thickness) { return thickness > 0; })) return {};
  const forecast::Refinement higher{orders_of(last_fine_->mesh, 1)};
  const double share = raised_share(*last_fine_);
  if ((excess > kGainOfAnOrder && share < kNearlyMost) || share > 1 ||
      last_fine_->provenance.order > forecast::kHighestSolidOrder)
    return {};
  const std::shared_ptr<Discretisation> fine =
      discretised(higher, finer_ports(context_, options_, indicators_, target_, last_fine_->ports), true);
  fine->is_offset = !last_fine_->is_offset;
  return remembered({fine, last_fine_});
}

}  // namespace waveport::solver
