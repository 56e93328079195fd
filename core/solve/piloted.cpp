#include "core/solve/piloted.h"

#include "core/common/stopwatch.h"
#include "core/mesh/refine.h"
#include "core/solve/memory.h"
#include "core/solve/pilot.h"

namespace waveport::solve {
namespace {

/// After a miss the target falls by this many times the excess, up to a bound.
constexpr double kOvershoot = 2;
constexpr double kMostStep = 1e3;
/// Fewer than this share of the cells are not worth another pilot.
constexpr double kLeastSplitShare = 5e-3;

}  // namespace

Piloted::Piloted(const Setting& setting, double ceiling, const scattering::Coverage& top, double target_share,
                 double least_step)
    : setting_(setting),
      target_(target_share * setting.span.tolerance),
      ceiling_(ceiling),
      least_step_(least_step),
      top_(top) {}

Pair Piloted::first(const Progress& progress) {
  const Stopwatch watch;
  progress("meshing", 0);
  make_mesh();
  mesh_seconds_ = watch.seconds();
  return adapt_to(top_, progress);
}

Pair Piloted::next(const scattering::Coverage& window, double excess, const Progress& progress) {
  target_ = std::max(target_ / std::clamp(kOvershoot * excess, least_step_, kMostStep), kLeastTarget);
  return adapt_to(window, progress);
}

mesh::Mesh Piloted::cells_to_the_cuts() {
  for (int end = 0; end < count(setting_.formulation->openings); ++end)
    options_.ends.push_back(setting_.ports.cut(end));
  options_.check_volume = [&](double volume) { check_size(setting_, options_, volume, ceiling_); };
  return setting_.formulation->cells(options_);
}

bool Piloted::bisect_if_worth_a_pilot(const std::function<bool(int)>& too_coarse) {
  const auto is_marked = [&](const mesh::Cell& cell) {
    return too_coarse(static_cast<int>(&cell - mesh_.cells.data()));
  };
  const auto marked = static_cast<double>(std::ranges::count_if(mesh_.cells, is_marked));
  return marked > (pairs_ > 0 ? 0 : kLeastSplitShare * count(mesh_.cells)) && bisect(mesh_, is_marked);
}

}  // namespace waveport::solve
