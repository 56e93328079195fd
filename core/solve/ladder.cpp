#include "core/solve/ladder.h"

#include <algorithm>

#include "core/common/errors.h"
#include "core/common/limits.h"
#include "core/common/stopwatch.h"
#include "core/grading/grading.h"
#include "core/solve/memory.h"

namespace waveport::solve {
namespace {

/// Each rung's cells are this share of the last one's, so that no two rungs have the same mesh.
constexpr double kShrinkagePerRung = 0.94;
/// Past the highest order, cells that shrink to this share gain what an order would.
constexpr double kShrinkagePerOrder = 0.8;
/// Each of the first rungs moves the cuts out by this share, so that two discretisations never leave out the same
/// tail of modes. Later ones move them back by less, so that the margin stays bounded and never repeats.
constexpr double kCutStepOut = 0.113;
constexpr double kCutStepBack = 0.031;
constexpr int kOutwardRungs = 3;
/// Each doubling of the band past this adds an order, up to a first order of `kHighestWaveOrder`, and this much phase.
constexpr double kWaveBand = 200;
constexpr int kHighestWaveOrder = 11;
constexpr double kPhasePerWaveOrder = 0.72;
/// Cells grow with the first order only up to this one, past which the geometry sets their size.
constexpr int kHighestPhaseOrder = 8;
/// The volume that the cells of a solid may misplace, against the tolerance.
constexpr double kMisplacedVolume = 1e-5;
constexpr double kMostDigits = 15;
constexpr double kMostCornerExcess = 3;
/// The sum over poles aims at this share of the elements' error, and never below rounding.
constexpr double kTailShare = 0.3;
constexpr double kLeastTailError = 1e-14;
/// The most rungs that are climbed at once, and in all.
constexpr int kMostRungsAtOnce = 3;
constexpr int kMostRungs = 6;

int first_order(double tolerance, const Tuning::Ladder& ladder) {
  return std::max(2, static_cast<int>(std::ceil((ladder.spare_digits - std::log10(tolerance)) / kDigitsPerOrder)));
}

}  // namespace

mesh::Options Ladder::mesh_options(int rung, const scattering::Overrides& overrides) const {
  const Tuning::Ladder& ladder = setting_.tuning.ladder;
  const int first = first_order(setting_.span.tolerance, ladder);
  const int surplus = std::max(0, first + rung - ladder.highest_order);
  mesh::Options mesh;
  // Over many wavelengths, higher orders on larger elements need a third of the unknowns.
  const bool free = !setting_.formulation->domain.mesh && !overrides.order;
  mesh.wave_orders = free ? std::clamp(static_cast<int>(std::log2(setting_.span.band / kWaveBand)), 0,
                                       std::clamp(kHighestWaveOrder - first, 0, ladder.wave_orders))
                          : 0;
  mesh.order = overrides.order.value_or(
      std::min(first + rung - surplus + mesh.wave_orders, static_cast<int>(limits::kElementOrder.most)));
  mesh.most_misplaced = kMisplacedVolume * setting_.span.tolerance;
  mesh.base_order = overrides.order ? 0 : first;
  mesh.cells = &setting_.tuning.cells;
  mesh.digits = std::min(ladder.corner_digits + ladder.corner_digits_per_order * (first + rung), kMostDigits);
  mesh.band = setting_.span.band;
  mesh.coarseness = std::pow(kShrinkagePerRung, rung) * std::pow(kShrinkagePerOrder, surplus);
  mesh.phase = (ladder.phase + ladder.phase_per_order * std::min(first, kHighestPhaseOrder) +
                kPhasePerWaveOrder * mesh.wave_orders) *
               mesh.coarseness;
  mesh.layers = overrides.layers;
  if (overrides.mesh_size) mesh.size = *overrides.mesh_size / setting_.formulation->domain.size;

  for (int end = 0; end < count(setting_.formulation->openings); ++end) {
    const mesh::Options::End cut = setting_.ports.cut(end);
    const double stretch =
        1 + kCutStepOut * std::min(rung, kOutwardRungs) - kCutStepBack * std::max(rung - kOutwardRungs, 0);
    mesh.ends.push_back({overrides.cut ? *overrides.cut / setting_.formulation->domain.size : stretch * cut.margin,
                         mesh.size.value_or(cut.size * mesh.coarseness), cut.twins});
  }
  return mesh;
}

std::shared_ptr<const Discretisation> Ladder::discretise(int rung, const scattering::Overrides& overrides) const {
  const Stopwatch watch;
  const Tuning::Ladder& ladder = setting_.tuning.ladder;
  mesh::Options options = mesh_options(rung, overrides);
  options.check_volume = [&](double volume) { check_size(setting_, options, volume, ceiling_); };
  const double digits =
      ladder.mode_digits > 0 ? ladder.mode_digits - std::log10(setting_.span.tolerance) + rung : options.digits;

  Ports ports = setting_.ports.ports(options.ends, std::vector(options.ends.size(), digits), overrides.modes);

  mesh::Mesh mesh = setting_.formulation->cells(options);
  const double corner_error = grade(mesh, setting_.formulation->drawn(), options);
  const double mesh_seconds = watch.seconds();
  auto parts = std::make_shared<Discretisation>(solve::discretise(setting_, std::move(mesh), std::move(ports)));
  parts->sum_error =
      std::max(kTailShare * std::pow(10, -kDigitsPerOrder * (first_order(setting_.span.tolerance, ladder) + rung)),
               kLeastTailError);
  parts->overrides = overrides;
  // Grading that falls a little short of its aim is made up by the next rung.
  if (!overrides.layers && corner_error > kMostCornerExcess * std::pow(10, -options.digits))
    parts->corner_error = corner_error;
  parts->provenance.mesh_seconds = mesh_seconds;
  parts->provenance.rung = rung;
  return parts;
}

Pair Ladder::pair_of(int fine, int coarse, const Progress& progress) {
  progress("meshing", 0);
  Pair pair;
  side_by_side(
      setting_, [&] { pair.fine = discretise(fine, setting_.span.overrides); },
      [&] { pair.coarse = finest_ && coarse == rung_ ? finest_ : discretise(coarse); });
  if (fine > coarse) allow_for_corners(pair, setting_.span.tolerance);
  finest_ = pair.fine;
  rung_ = fine;
  if (rung_ >= kMostRungs) pair.obstacle = "the finest discretisation was reached";
  return pair;
}

Pair Ladder::first(const Progress& progress) {
  if (setting_.span.overrides == scattering::Overrides{}) return pair_of(1, 0, progress);
  Pair pair = pair_of(1, 2, progress);
  pair.obstacle = "the discretisation was fixed by the request";
  return pair;
}

Pair Ladder::next(const scattering::Coverage& /*window*/, double excess, const Progress& progress) {
  const int steps = static_cast<int>(std::clamp<double>(std::log10(excess) / kDigitsPerOrder + 1, 1, kMostRungsAtOnce));
  limits::kSolidRefinement.check(std::pow(setting_.tuning.requests.rung_growth, steps) * finest_->provenance.unknowns,
                                 "unknowns would be needed to refine it",
                                 "a tighter tolerance starts from a finer mesh, which this limit does not bound");
  return pair_of(rung_ + steps, rung_ + steps - 1, progress);
}

}  // namespace waveport::solve
