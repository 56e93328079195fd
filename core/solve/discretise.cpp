#include "core/solve/discretise.h"

#include <algorithm>

#include "core/common/stopwatch.h"
#include "core/fem/assembly.h"
#include "core/mesher/mesher.h"

namespace waveport::solve {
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

Discretisation discretise(const Formulation& formulation, const Plan& plan, const Progress& progress) {
  Stopwatch watch;
  Discretisation result;
  progress("meshing", 0);
  result.mesh = formulation.cells(plan.mesh);
  result.provenance.mesh_seconds = watch.lap();
  progress("assembling", 0);
  result.space = fem::build_space(result.mesh);
  double nonzeros = 0;  // Cells share about a third of their couplings.
  for (const std::vector<int>& unknowns : result.space.unknowns) nonzeros += 0.3 * square(count(unknowns));
  spectral::check_memory(result.space.size, nonzeros, 0, 0, count(plan.channels), plan.spectral.memory);
  result.op = formulation.weak_form(result.mesh, result.space, plan.modes);
  result.channels = plan.channels;
  for (scattering::Channel& channel : result.channels) channel.cut = result.mesh.cuts[channel.end];
  result.provenance.assembly_seconds = watch.lap();
  result.provenance.cells = count(result.mesh.cells);
  result.provenance.rung = plan.rung;
  result.provenance.order = plan.mesh.order;
  result.provenance.unknowns = result.space.size;
  return result;
}

scattering::PoleSum pole_sum_of(const spectral::Reduction& reduction, const std::vector<scattering::Channel>& channels,
                                double band) {
  scattering::PoleSum sum;
  sum.channels = channels;
  sum.band = band;
  sum.poles = reduction.poles;
  sum.traces = reduction.traces;
  return sum;
}

Solution solve_plan(const Formulation& formulation, const Plan& plan, const Progress& progress) {
  const Discretisation parts = discretise(formulation, plan, progress);
  Stopwatch watch;
  const spectral::Reduction reduction = spectral::reduce(spectral::Pencil(parts.op), plan.spectral, progress);
  Solution solution{pole_sum_of(reduction, parts.channels, plan.spectral.band),
                    parts.provenance,
                    {parts.mesh.idle_obstacles, parts.mesh.idle_regions},
                    has_constant(parts.mesh, formulation.domain)};
  solution.provenance.in_band = reduction.in_band;
  solution.provenance.eigenpairs = reduction.eigenpairs;
  solution.provenance.tail_blocks = reduction.tail_blocks;
  solution.provenance.mismatch = reduction.mismatch;
  solution.provenance.solve_seconds = watch.lap();
  return solution;
}

}  // namespace waveport::solve
