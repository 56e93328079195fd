#include "core/solver/adaptivity/plane_adaptivity.h"

#include <algorithm>

#include "core/common/stopwatch.h"
#include "core/discretisation/forecast/dispersion.h"
#include "core/discretisation/grading/grading.h"
#include "core/geometry/mesh/wavelength.h"

namespace waveport::solver {
namespace {

using scattering::Validity;

/// The coarse discretisation aims at this share of the tolerance. Less wastes unknowns, and more has windows solved
/// twice.
constexpr double kTargetShare = 0.7;
/// The same where the tolerance is relative to a faint wave, whose error the pilot foresees less well.
constexpr double kRelativeShare = 0.5;
/// The share falls in proportion once a wave gains more than this phase along the guide. The pilot then sees little of
/// the longest delays, and a miss would have every component of the guide reduced again.
constexpr double kLongGuidePhase = 600;
/// The fine discretisation's cells aim at this share of that, at most, so that its error is below a third of the
/// difference. Where the fields are smooth its higher order gains far more; at slight corners less would be dear.
constexpr double kFineCellShare = 0.25;
/// After a miss the target falls by a factor between these.
constexpr double kLeastStep = 4, kMostStep = 1e3;

/// The sizes that the geometry sets are this many times those of APriori, since a cell that is too large gets a higher
/// order.
constexpr double kCoarseness = 1.5;
/// So may a cell at a corner be as wide as this angle. A narrower fan has a third more unknowns, and fewer points miss.
constexpr double kWidestFan = 1.7;
/// Cells are as large as this order allows. Larger ones need fewer unknowns, but each unknown costs more.
constexpr int kWaveOrder = 12;
/// A triangle errs like an interval of this share of the size that was asked for. It was measured on the stadium.
constexpr double kCrossingPerSize = 0.8;
/// Waves alone may leave this multiple of the target in a cell that the pilot saw dark, and this multiple in the pilot.
constexpr double kFloorSlack = 30;
constexpr double kPilotSlack = 1e3;
/// Where the tolerance is relative to a faint wave, the dark cells that it crosses matter as much as the bright ones.
constexpr double kRelativeFloorSlack = 2;
/// The pilot is this many orders below what is expected, and at least of this order, which its forecast needs.
constexpr int kPilotSaving = 2;
constexpr int kLeastPilotOrder = 3;
/// A mesh with many cells is fine already, so its pilot's order falls until it has no more unknowns than this.
constexpr double kMostPilotUnknowns = 1.5e5;
/// A corner that is expected to need this many layers gets this many in the pilot, so that its error does not show in
/// the cells around it.
constexpr int kStrongLayers = 4;
constexpr int kPilotLayers = 2;
constexpr int kMostSplits = 4;

double target_share(const scattering::Validity& span) {
  return (span.is_relative() ? kRelativeShare : kTargetShare) * std::min(1.0, kLongGuidePhase / std::sqrt(span.band));
}

const Tuning::Cells& adapted_cells() {
  static const Tuning::Cells cells = [] {
    Tuning::Cells own = tuning_for(2).cells;
    own.evens_out = false;
    own.widest_fan = kWidestFan;
    return own;
  }();
  return cells;
}

}  // namespace

PlaneAdaptivity::PlaneAdaptivity(const SolveContext& context)
    : HpAdaptivity(context, target_share(context.span), kLeastStep, kMostStep) {}

void PlaneAdaptivity::make_mesh() {
  const double digits = -std::log10(target_);
  const int expected = std::min(static_cast<int>(std::ceil(digits / kDigitsPerOrder)), kWaveOrder);
  options_ = {.order = kWaveOrder,
              .wave_orders = kWaveOrder - expected,
              .digits = digits,
              .band = context_.span.band,
              .phase = forecast::phase_for(kWaveOrder, wave_error(context_, target_)) / kCrossingPerSize,
              .coarseness = kCoarseness,
              .cells = &adapted_cells()};
  mesh_ = cells_to_the_cuts();
  singular_ = find_singularities(mesh_, context_.formulation->drawn());

  const mesh::Options corners{.order = expected, .digits = digits - 1, .cells = options_.cells};
  std::vector<int> depths;
  std::vector<mesh::Layers> layers;
  for (const auto& terms : singular_.terms) {
    const int depth = count(expected_layers(terms, corners).ratios);
    shaped_.push_back(depth >= kStrongLayers);
    depths.push_back(shaped_.back() ? depth : 0);
    layers.push_back({std::vector(shaped_.back() ? kPilotLayers : 0, mesh::kLayerRatio)});
  }
  shape_corner_cells(mesh_, depths, singular_.edges, *options_.cells);
  cut_layers(mesh_, layers);
}

forecast::Forecast PlaneAdaptivity::learn(const Validity& window, const Progress& progress) {
  const int affordable = static_cast<int>(std::sqrt(2 * kMostPilotUnknowns / count(mesh_.cells)));
  const int least = std::max(
      std::min(std::max(options_.order - options_.wave_orders - kPilotSaving, kLeastPilotOrder), affordable), 2);
  const auto floors = [&](double slack) {
    return wave_orders(context_, mesh_, options_, slack * wave_error(context_, target_), forecast::kHighestOrder - 1);
  };
  const std::vector<int> orders = floors(kPilotSlack);
  sort_vertices(mesh_);
  for (int cell = 0; cell < count(orders); ++cell) mesh_.cells[cell].order = std::max(orders[cell], least);
  indicators_ = run_pilot(context_, mesh_, options_, window, progress);
  return {mesh_, indicators_.spectra, singular_.terms,
          floors(context_.span.is_relative() ? kRelativeFloorSlack : kFloorSlack)};
}

void PlaneAdaptivity::finish(mesh::Mesh& mesh, const forecast::Refinement& refinement, bool /*is_fine*/) const {
  std::vector<int> depths(mesh.vertices.size());
  for (int vertex = 0; vertex < count(shaped_); ++vertex)
    depths[vertex] = shaped_[vertex] ? 0 : count(refinement.layers[vertex].ratios);
  shape_corner_cells(mesh, depths, singular_.edges, *options_.cells);
  cut_layers(mesh, refinement.layers);
}

Pair PlaneAdaptivity::adapt_to(const Validity& window, const Progress& progress) {
  const Stopwatch watch;
  // The forecast is of energies, of which the error in S is half.

  forecast::Forecast foreseen = learn(window, progress);
  forecast::Refinement coarse = foreseen.coarse(2 * target_);
  for (int pass = 0;
       pass < kMostSplits && bisect_if_worth_a_pilot([&](int cell) -> bool { return coarse.splits[cell]; }); ++pass) {
    foreseen = learn(window, progress);
    coarse = foreseen.coarse(2 * target_);
  }
  const forecast::Refinement fine = foreseen.finer(2 * kFineCellShare * target_, coarse);
  mesh_seconds_ += watch.seconds();

  Pair pair = pair_of(fine, coarse);
  pair.allow_for_corners(target_);
  return pair;
}

}  // namespace waveport::solver
