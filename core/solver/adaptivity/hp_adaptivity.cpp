#include "core/solver/adaptivity/hp_adaptivity.h"

#include "core/common/stopwatch.h"
#include "core/geometry/mesh/refine.h"

#include "core/solver/memory.h"
#include "core/solver/reducers/substructuring.h"

namespace waveport::solver {
namespace {

/// After a miss the target falls by this many times the excess, up to a bound.
constexpr double kOvershoot = 2;
/// Fewer than this share of the cells are not worth another pilot.
constexpr double kLeastSplitShare = 5e-3;

}  // namespace

Pair HpAdaptivity::first(const Progress& progress) {
  const Stopwatch watch;
  progress("meshing", 0);
  make_mesh();
  mesh_seconds_ = watch.seconds();
  const planning::Task& task = context_.task;
  if (!task.target.window) return adapt_to(task.target, progress);
  // The first pilot is solved up to the last point, or at that point alone if it is the only one.
  const double last = task.points.empty() ? task.target.window->high : task.points.back();
  return adapt_to(
      context_.planner.window_of(task.target, {task.points.size() == 1 ? last : task.target.window->low, last}),
      progress);
}

Pair HpAdaptivity::next(const scattering::Validity& window, double excess, const Progress& progress) {
  target_ = std::max(target_ / std::clamp(kOvershoot * excess, least_step_, most_step_), kLeastTarget);
  ++misses_;
  if (std::optional<Pair> pair = raised(excess)) return std::move(*pair);
  return adapt_to(window, progress);
}

mesh::Mesh HpAdaptivity::cells_to_the_cuts() {
  for (int end = 0; end < count(context_.formulation->openings); ++end)
    options_.ends.push_back(context_.ports.cut(end));
  mesh::Options checked = options_;
  checked.check_volume = [&](double volume) { check_size(context_, options_, volume); };
  mesh::Mesh mesh = context_.formulation->cells(checked);
  context_.ports.points.refine(mesh, context_.keeps_fields);
  context_.ports.measure_gaps(mesh, options_.ends);
  return mesh;
}

bool HpAdaptivity::bisect_if_worth_a_pilot(const std::function<bool(int)>& too_coarse) {
  const auto is_marked = [&](const mesh::Cell& cell) {
    return too_coarse(static_cast<int>(&cell - mesh_.cells.data()));
  };
  const auto marked = static_cast<double>(std::ranges::count_if(mesh_.cells, is_marked));
  if (marked <= (misses_ > 0 ? 0 : kLeastSplitShare * count(mesh_.cells))) return false;
  return halve(mesh_, is_marked);
}

std::shared_ptr<Discretisation> HpAdaptivity::discretised(const forecast::Refinement& refinement, Ports ports,
                                                          bool is_fine) const {
  const Stopwatch watch;
  mesh::Mesh mesh = mesh_;
  for (int cell = 0; cell < count(mesh.cells); ++cell) mesh.cells[cell].order = refinement.orders[cell];
  finish(mesh, refinement, is_fine);
  const double mesh_seconds = mesh_seconds_ + watch.seconds();
  auto parts = std::make_shared<Discretisation>(discretise(context_, std::move(mesh), std::move(ports)));
  parts->is_fine = parts->is_offset = is_fine;
  // The estimate of a reduction's error is about ten times too high, so it needs no room below the target.
  parts->sum_error = std::max(is_fine ? kFineShare * target_ : target_, kLeastTarget);
  parts->corner_error = refinement.corner_error;
  parts->provenance.mesh_seconds = mesh_seconds;
  parts->provenance.level = 2 * misses_ + (is_fine ? 1 : 0);
  condense_sectors(context_, *parts);
  return parts;
}

Pair HpAdaptivity::pair_of(const forecast::Refinement& fine, const forecast::Refinement& coarse) const {
  const std::array<Ports, 2> ports = choose_ports(context_, options_, indicators_, target_);
  Pair pair;
  // Both are kept anyway, so making them at once takes no more memory.
  side_by_side(
      context_, [&] { pair.fine = discretised(fine, ports[0], true); },
      [&] { pair.coarse = discretised(coarse, ports[1], false); }, 0);
  if (target_ <= kLeastTarget) pair.limit = scattering::finest_reached();
  return pair;
}

}  // namespace waveport::solver
