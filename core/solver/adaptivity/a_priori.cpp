#include "core/solver/adaptivity/a_priori.h"

#include <algorithm>

#include "core/common/errors.h"
#include "core/common/limits.h"
#include "core/common/stopwatch.h"
#include "core/discretisation/grading/grading.h"
#include "core/solver/memory.h"

namespace waveport::solver {
namespace {

/// Each level's cells are this share of the last one's, so that no two levels have the same mesh.
constexpr double kShrinkagePerLevel = 0.94;
/// Past the highest order, cells that shrink to this share gain what an order would.
constexpr double kShrinkagePerOrder = 0.8;
/// Each of the first levels moves the cuts out by this share, so that two discretisations never leave out the same
/// tail of modes. Later ones move them back by less, so that the margin stays bounded and never repeats.
constexpr double kCutStepOut = 0.113;
constexpr double kCutStepBack = 0.031;
constexpr int kOutwardLevels = 3;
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
/// The most levels that are climbed at once, and in all.
constexpr int kMostLevelsAtOnce = 3;
constexpr int kMostLevels = 6;

int first_order(double tolerance, const Tuning::APriori& a_priori) {
  return std::max(2, static_cast<int>(std::ceil((a_priori.spare_digits - std::log10(tolerance)) / kDigitsPerOrder)));
}

}  // namespace

mesh::Options APriori::mesh_options(int level, const scattering::Overrides& overrides) const {
  const Tuning::APriori& a_priori = context_.tuning.a_priori;
  const int first = first_order(context_.span.tolerance, a_priori);
  const int surplus = std::max(0, first + level - a_priori.highest_order);
  mesh::Options mesh;
  // Over many wavelengths, higher orders on larger elements need a third of the unknowns.
  const bool free = !context_.formulation->domain.mesh && !overrides.order;
  mesh.wave_orders = free ? std::clamp(static_cast<int>(std::log2(context_.span.band / kWaveBand)), 0,
                                       std::clamp(kHighestWaveOrder - first, 0, a_priori.wave_orders))
                          : 0;
  mesh.order = overrides.order.value_or(
      std::min(first + level - surplus + mesh.wave_orders, static_cast<int>(limits::kElementOrder.most)));
  mesh.most_misplaced = kMisplacedVolume * context_.span.tolerance;
  mesh.base_order = overrides.order ? 0 : first;
  mesh.cells = &context_.tuning.cells;
  mesh.digits = std::min(a_priori.corner_digits + a_priori.corner_digits_per_order * (first + level), kMostDigits);
  mesh.band = context_.span.band;
  mesh.coarseness = std::pow(kShrinkagePerLevel, level) * std::pow(kShrinkagePerOrder, surplus);
  mesh.phase = (a_priori.phase + a_priori.phase_per_order * std::min(first, kHighestPhaseOrder) +
                kPhasePerWaveOrder * mesh.wave_orders) *
               mesh.coarseness;
  mesh.layers = overrides.layers;
  if (overrides.mesh_size) mesh.size = *overrides.mesh_size / context_.formulation->domain.size;

  for (int end = 0; end < count(context_.formulation->openings); ++end) {
    const mesh::Options::End cut = context_.ports.cut(end);
    const double stretch =
        1 + kCutStepOut * std::min(level, kOutwardLevels) - kCutStepBack * std::max(level - kOutwardLevels, 0);
    mesh.ends.push_back({overrides.cut ? *overrides.cut / context_.formulation->domain.size : stretch * cut.margin,
                         mesh.size.value_or(cut.size * mesh.coarseness), cut.twins, cut.least});
  }
  return mesh;
}

std::shared_ptr<Discretisation> APriori::discretise(int level, const scattering::Overrides& overrides) const {
  const Stopwatch watch;
  const Tuning::APriori& a_priori = context_.tuning.a_priori;
  mesh::Options options = mesh_options(level, overrides);
  options.check_volume = [&](double volume) { check_size(context_, options, volume); };
  const double digits =
      a_priori.mode_digits > 0 ? a_priori.mode_digits - std::log10(context_.span.tolerance) + level : options.digits;

  const auto choose_modes = [&] {
    return context_.ports.ports(options.ends, std::vector(options.ends.size(), digits), overrides.modes);
  };
  Ports ports = choose_modes();  // Too many are refused before anything is meshed.

  mesh::Mesh mesh = context_.formulation->cells(options);
  context_.ports.points.refine(mesh, context_.keeps_fields);
  context_.ports.measure_gaps(mesh, options.ends);
  if (!context_.ports.points.probes.empty()) ports = choose_modes();
  const double corner_error = grade(mesh, context_.formulation->drawn(), options);
  const double mesh_seconds = watch.seconds();
  auto parts = std::make_shared<Discretisation>(solver::discretise(context_, std::move(mesh), std::move(ports)));
  parts->sum_error =
      std::max(kTailShare * std::pow(10, -kDigitsPerOrder * (first_order(context_.span.tolerance, a_priori) + level)),
               kLeastTailError);
  parts->overrides = overrides;
  // Grading that falls a little short of its aim is made up by the next level.
  if (!overrides.layers && corner_error > kMostCornerExcess * std::pow(10, -options.digits))
    parts->corner_error = corner_error;
  parts->provenance.mesh_seconds = mesh_seconds;
  parts->provenance.level = level;
  return parts;
}

Pair APriori::pair_of(int fine, int coarse, const Progress& progress) {
  progress("meshing", 0);
  Pair pair;
  side_by_side(
      context_,
      [&] {
        const auto parts = discretise(fine, context_.span.overrides);
        parts->is_fine = parts->is_offset = true;
        pair.fine = parts;
      },
      [&] { pair.coarse = discretise(coarse); });
  if (fine > coarse) pair.allow_for_corners(context_.span.tolerance);
  unknowns_ = pair.fine->provenance.unknowns;
  level_ = fine;
  if (level_ >= kMostLevels && !pair.limit) pair.limit = scattering::finest_reached();
  return pair;
}

Pair APriori::first(const Progress& progress) {
  if (context_.span.overrides == scattering::Overrides{}) return pair_of(1, 0, progress);
  Pair pair = pair_of(1, 2, progress);
  pair.limit = scattering::fixed_by_request();
  return pair;
}

Pair APriori::next(const scattering::Validity& /*window*/, double excess, const Progress& progress) {
  const int steps =
      static_cast<int>(std::clamp<double>(std::log10(excess) / kDigitsPerOrder + 1, 1, kMostLevelsAtOnce));
  limits::kSolidRefinement.check(std::pow(context_.tuning.requests.level_growth, steps) * unknowns_,
                                 "unknowns would be needed to refine it",
                                 "a tighter tolerance starts from a finer mesh, which this limit does not bound");
  return pair_of(level_ + steps, level_ + steps - 1, progress);
}

}  // namespace waveport::solver
