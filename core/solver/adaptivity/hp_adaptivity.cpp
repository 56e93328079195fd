#include "core/solver/adaptivity/hp_adaptivity.h"

#include "core/common/stopwatch.h"
#include "core/geometry/mesh/refine.h"
#include "core/solver/adaptivity/pilot.h"
#include "core/solver/memory.h"

namespace waveport::solver {
namespace {

/// After a miss the target falls by this many times the excess, up to a bound.
constexpr double kOvershoot = 2;
constexpr double kMostStep = 1e3;
/// Fewer than this share of the cells are not worth another pilot.
constexpr double kLeastSplitShare = 5e-3;

}  // namespace

HpAdaptivity::HpAdaptivity(const SolveContext& context, double ceiling, const scattering::Validity& top,
                           double target_share, double least_step)
    : context_(context),
      target_(target_share * context.span.tolerance),
      ceiling_(ceiling),
      least_step_(least_step),
      top_(top) {}

Pair HpAdaptivity::first(const Progress& progress) {
  const Stopwatch watch;
  progress("meshing", 0);
  make_mesh();
  mesh_seconds_ = watch.seconds();
  return adapt_to(top_, progress);
}

Pair HpAdaptivity::next(const scattering::Validity& window, double excess, const Progress& progress) {
  target_ = std::max(target_ / std::clamp(kOvershoot * excess, least_step_, kMostStep), kLeastTarget);
  return adapt_to(window, progress);
}

mesh::Mesh HpAdaptivity::cells_to_the_cuts() {
  for (int end = 0; end < count(context_.formulation->openings); ++end)
    options_.ends.push_back(context_.ports.cut(end));
  options_.check_volume = [&](double volume) { check_size(context_, options_, volume, ceiling_); };
  return context_.formulation->cells(options_);
}

bool HpAdaptivity::bisect_if_worth_a_pilot(const std::function<bool(int)>& too_coarse) {
  const auto is_marked = [&](const mesh::Cell& cell) {
    return too_coarse(static_cast<int>(&cell - mesh_.cells.data()));
  };
  const auto marked = static_cast<double>(std::ranges::count_if(mesh_.cells, is_marked));
  return marked > (pairs_ > 0 ? 0 : kLeastSplitShare * count(mesh_.cells)) && bisect(mesh_, is_marked);
}

}  // namespace waveport::solver
