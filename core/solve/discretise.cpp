#include "core/solve/discretise.h"

#include <algorithm>
#include <future>

#include "core/common/machine.h"
#include "core/common/stopwatch.h"
#include "core/solve/memory.h"

namespace waveport::solve {

Setting::Setting(const domain::Domain& domain, const scattering::Coverage& wanted, double bytes)
    : formulation(Formulation::of(domain)),
      tuning(formulation->tuning),
      span(wanted),
      census(domain),
      ports(*formulation, wanted),
      worker_memory(bytes),
      // What fits must not depend on the load, so the memory is halved even when the two are solved in turn.
      memory(tuning.requests.side_by_side ? bytes / 2 : bytes) {}

Discretisation discretise(const Setting& setting, mesh::Mesh mesh, Ports ports) {
  Stopwatch watch;
  Discretisation result{std::move(mesh), {}, std::move(ports)};
  sort_vertices(result.mesh);
  result.space = fem::build_space(result.mesh);
  check_memory(result.space.size, operator_bytes(result.mesh, result.space), setting.memory);
  result.op = setting.formulation->weak_form(result.mesh, result.space, result.ports.modes);
  find_scales(result.op, setting.span.band);
  result.elimination = spectral::plan_elimination(result.op);
  const std::vector<mesh::Cell> cells = result.mesh.cells;
  const std::vector<int> origins = renumber(result.op, result.elimination).blocks;
  for (int cell = 0; cell < count(cells); ++cell) {
    result.mesh.cells[cell] = cells[origins[cell]];
    result.space.unknowns[cell] = result.op.blocks[cell].unknowns;
  }
  for (scattering::Channel& channel : result.ports.channels) channel.cut = result.mesh.cuts[channel.end];
  result.provenance = {.cells = count(result.mesh.cells),
                       .order = std::ranges::max(result.mesh.cells, {}, &mesh::Cell::order).order,
                       .unknowns = result.space.size,
                       .assembly_seconds = watch.seconds()};
  return result;
}

void allow_for_corners(Pair& pair, double target) {
  // The shares are forecasts, so the factor is this much too large.
  constexpr double kSafety = 2;
  const double left = pair.fine->corner_error;
  if (left <= target) return;
  constexpr double kMostShare = 0.999;
  const double share = std::min(left / std::max(pair.coarse->corner_error, left), kMostShare);
  pair.error_factor = std::max(1.0, kSafety * share / (1 - share));
  pair.obstacle = "a corner is too singular for any grading to resolve";
}

void side_by_side(const Setting& setting, const std::function<void()>& first, const std::function<void()>& second) {
  // Tasks of one query end at different times, so windows keep two threads even while they share the cores.
  const int cores = setting.span.window ? read_machine().cores : own_cores();
  std::future<void> other = std::async(
      setting.tuning.requests.side_by_side && cores > 1 ? std::launch::async : std::launch::deferred, second);
  first();
  other.get();
}

bool has_constant(const mesh::Mesh& mesh, const domain::Domain& domain) {
  return std::ranges::all_of(mesh.cells, [&](const mesh::Cell& cell) {
    const auto is_free = [&](int mark) { return mark == mesh::kNone || mesh.boundaries[mark].wall == domain::Wall{}; };
    const auto is_level = [&](int region) {
      const std::optional<domain::Expression>& potential = domain.regions[region].potential;
      return !potential || potential->constant == 0.0;
    };
    return std::ranges::all_of(cell.marks, is_free) && std::ranges::all_of(mesh.materials[cell.material], is_level);
  });
}

}  // namespace waveport::solve
