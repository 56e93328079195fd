#include "core/solve/adapter.h"

#include <algorithm>

#include "core/adapt/dispersion.h"
#include "core/common/stopwatch.h"
#include "core/grading/corner_cells.h"
#include "core/mesh/refine.h"
#include "core/mesh/wavelength.h"
#include "core/solve/memory.h"
#include "core/solve/probes.h"

namespace waveport::solve {
namespace {

using scattering::Coverage;

/// The coarse half aims at this share of the tolerance. Less wastes unknowns, and more has windows solved twice.
constexpr double kTargetShare = 0.7;
/// The fine half's cells aim at this share of that, at most, so that its error is below a third of the difference.
/// Where the fields are smooth its higher order gains far more; at slight corners less would be dear.
constexpr double kFineCellShare = 0.25;
/// Its modes and its sum, which are cheap, aim at this share.
constexpr double kFineShare = 0.05;
/// The modes that are left out get this share of a half's target, and the sum over poles this one; its own estimate is
/// about ten times too high.
constexpr double kSideShare = 0.2;
constexpr double kSumShare = 1;
/// After a miss the target falls by this many times the excess, within these bounds.
constexpr double kOvershoot = 2;
constexpr double kLeastStep = 4, kMostStep = 1e3;
/// No target is below what rounding leaves.
constexpr double kLeastError = 1e-14;
constexpr int kMostPairs = 4;

/// The sizes that the geometry sets are this many times a ladder's, since a cell that is too large gets a higher order.
constexpr double kCoarseness = 1.5;
/// So may a cell at a corner be as wide as this angle. A narrower fan has a third more unknowns, and fewer points miss.
constexpr double kWidestFan = 1.7;
/// Cells are as large as this order allows. Larger ones need fewer unknowns, but each unknown costs more.
constexpr int kWaveOrder = 12;
/// A triangle errs like an interval of this share of its longest edge, or of this share of the size that was asked for.
/// Both were measured on the stadium.
constexpr double kCrossingShare = 0.7;
constexpr double kCrossingPerSize = 0.8;
/// The longest delays are this many times the mean.
constexpr double kDelaySpread = 3;
/// Waves alone may leave this multiple of the target in a cell that the pilot saw dark, and this multiple in the pilot.
constexpr double kFloorSlack = 30;
constexpr double kPilotSlack = 1e3;
/// What one order gains where the geometry sets the cells' size.
constexpr double kDigitsPerOrder = 1.3;
/// The pilot is this many orders below what is expected, and at least of this order, which its forecast needs.
constexpr int kPilotSaving = 2;
constexpr int kLeastPilotOrder = 3;
/// A mesh with many cells is fine already, so its pilot's order falls until it has no more unknowns than this.
constexpr double kMostPilotUnknowns = 1.5e5;
constexpr double kPilotDigits = 4;
/// A corner that is expected to need this many layers gets this many in the pilot, so that its error does not show in
/// the cells around it.
constexpr int kStrongLayers = 4;
constexpr int kPilotLayers = 2;
constexpr int kMostSplits = 4;
/// However weak the closed modes seem, they are taken to carry this much.
constexpr double kLeastClosedPower = 1e-2;
constexpr double kLeastModeDigits = 2;

/// The same count of modes would leave out the same error twice. One more may have the wrong parity to show it.
constexpr int kExtraModes = 2;
constexpr double kModeDigitsStep = 0.5;

}  // namespace

Adapter::Adapter(const Setting& setting, double ceiling, const Coverage& top)
    : setting_(setting), ceiling_(ceiling), top_(top), target_(kTargetShare * setting.span.tolerance) {}

/// By Weyl's law, the mean delay in each of n open channels is 2π/(n · spacing).
double Adapter::wave_error() const {
  const double band = setting_.span.band;
  const auto open = std::ranges::count_if(setting_.ports.channels_up_to(band),
                                          [&](const scattering::Channel& channel) { return channel.is_open(band); });
  const double delay =
      open == 0 ? 0 : kDelaySpread * 2 * kPi / (static_cast<double>(open) * setting_.census.spacing(band));
  return target_ / std::max(1.0, band * delay);
}

void Adapter::make_mesh() {
  const double digits = -std::log10(target_);
  const int expected = std::min(static_cast<int>(std::ceil(digits / kDigitsPerOrder)), kWaveOrder);
  options_ = {.order = kWaveOrder,
              .wave_orders = kWaveOrder - expected,
              .digits = digits,
              .band = setting_.span.band,
              .phase = adapt::phase_for(kWaveOrder, wave_error()) / kCrossingPerSize,
              .coarseness = kCoarseness,
              .cells = &cells_};
  cells_ = setting_.tuning.cells;
  cells_.evens_out = false;
  cells_.widest_fan = kWidestFan;
  for (int end = 0; end < count(setting_.formulation->openings); ++end)
    options_.ends.push_back(setting_.ports.cut(end));
  options_.check_volume = [&](double volume) { check_size(setting_, options_, volume, ceiling_); };
  mesh_ = setting_.formulation->cells(options_);
  singular_ = find_singularities(mesh_, setting_.formulation->domain);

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

std::vector<int> Adapter::wave_orders(double error) const {
  const mesh::Wavelength wavelength(setting_.formulation->domain, options_);
  const domain::Medium medium(setting_.formulation->domain);
  std::vector<int> orders;
  for (const mesh::Cell& cell : mesh_.cells) {
    // A coefficient that varies was meshed for the expected order, whose quadrature it needs.
    const int least =
        medium.is_uniform(mesh_.materials[cell.material]) ? 1 : options_.order - options_.wave_orders - kPilotSaving;
    orders.push_back(std::clamp(adapt::order_for(kCrossingShare * wavelength.phase_across(mesh_, cell), error),
                                std::max(least, 1), adapt::kHighestOrder - 1));
  }
  return orders;
}

Adapter::Lesson Adapter::learn(const Coverage& window, const Progress& progress) {
  const int affordable = static_cast<int>(std::sqrt(2 * kMostPilotUnknowns / count(mesh_.cells)));
  const int least = std::max(
      std::min(std::max(options_.order - options_.wave_orders - kPilotSaving, kLeastPilotOrder), affordable), 2);
  const std::vector<int> orders = wave_orders(kPilotSlack * wave_error());
  sort_vertices(mesh_);
  for (int cell = 0; cell < count(orders); ++cell) mesh_.cells[cell].order = std::max(orders[cell], least);
  const Discretisation pilot =
      discretise(setting_, mesh_, setting_.ports.ports(options_.ends, std::vector(options_.ends.size(), kPilotDigits)));
  const Probes probes = probe(setting_, pilot, window, options_.ends, progress);
  mesh_.cells = pilot.mesh.cells;  // In the order that the spectra have.
  std::vector<adapt::Spectrum> spectra =
      adapt::measure_spectra(pilot.mesh, pilot.space, pilot.op, probes.fields, setting_.span.band);
  if (probes.is_partial || window.window != setting_.span.window) light_dark_cells(spectra);
  return {adapt::Forecast(mesh_, spectra, singular_.terms, wave_orders(kFloorSlack * wave_error())),
          probes.closed_power};
}

std::shared_ptr<const Discretisation> Adapter::build(const adapt::Refinement& refinement, Ports ports, double error,
                                                     int rung) const {
  const Stopwatch watch;
  mesh::Mesh mesh = mesh_;
  for (int cell = 0; cell < count(mesh.cells); ++cell) mesh.cells[cell].order = refinement.orders[cell];
  std::vector<int> depths(mesh.vertices.size());
  for (int vertex = 0; vertex < count(shaped_); ++vertex)
    depths[vertex] = shaped_[vertex] ? 0 : count(refinement.layers[vertex].ratios);
  shape_corner_cells(mesh, depths, singular_.edges, *options_.cells);
  cut_layers(mesh, refinement.layers);
  const double mesh_seconds = mesh_seconds_ + watch.seconds();
  auto parts = std::make_shared<Discretisation>(discretise(setting_, std::move(mesh), std::move(ports)));
  parts->sum_error = std::max(kSumShare * error, kLeastError);
  parts->corner_error = refinement.corner_error;
  parts->provenance.mesh_seconds = mesh_seconds;
  parts->provenance.rung = rung;
  return parts;
}

Pair Adapter::adapt_to(const Coverage& window, const Progress& progress) {
  const Stopwatch watch;
  // The forecast is of energies, of which the error in S is half.
  Lesson lesson = learn(window, progress);
  adapt::Refinement coarse = lesson.forecast.coarse(2 * target_);
  for (int pass = 0; pass < kMostSplits &&
                     bisect(mesh_, [&](const mesh::Cell& cell) { return coarse.splits[&cell - mesh_.cells.data()]; });
       ++pass) {
    lesson = learn(window, progress);
    coarse = lesson.forecast.coarse(2 * target_);
  }
  const adapt::Refinement fine = lesson.forecast.finer(2 * kFineCellShare * target_, coarse);
  mesh_seconds_ += watch.seconds();

  std::vector<double> digits;
  digits.reserve(lesson.closed_power.size());
  for (const double power : lesson.closed_power)
    digits.push_back(
        std::max(std::log10(std::max(power, kLeastClosedPower) / (kSideShare * target_)), kLeastModeDigits));
  const Ports fewer = setting_.ports.ports(options_.ends, digits);
  for (double& more : digits) more -= std::log10(kFineShare);
  Ports more = setting_.ports.ports(options_.ends, digits);
  for (int end = 0; end < count(digits); ++end) {
    while (count(more.modes[end].thresholds) < count(fewer.modes[end].thresholds) + kExtraModes) {
      digits[end] += kModeDigitsStep;
      more = setting_.ports.ports(options_.ends, digits);
    }
  }

  Pair pair;
  side_by_side(
      setting_, [&] { pair.fine = build(fine, std::move(more), kFineShare * target_, 2 * pairs_ + 1); },
      [&] { pair.coarse = build(coarse, fewer, target_, 2 * pairs_); });
  allow_for_corners(pair, target_);
  if (++pairs_ >= kMostPairs || target_ <= kLeastError) pair.obstacle = "the finest discretisation was reached";
  return pair;
}

Pair Adapter::first(const Progress& progress) {
  const Stopwatch watch;
  progress("meshing", 0);
  make_mesh();
  mesh_seconds_ = watch.seconds();
  return adapt_to(top_, progress);
}

Pair Adapter::next(const Coverage& window, double excess, const Progress& progress) {
  target_ = std::max(target_ / std::clamp(kOvershoot * excess, kLeastStep, kMostStep), kLeastError);
  return adapt_to(window, progress);
}

}  // namespace waveport::solve
