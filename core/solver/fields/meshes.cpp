#include "core/solver/fields/meshes.h"

#include "core/common/limits.h"
#include "core/solver/adaptivity/a_priori.h"
#include "core/solver/model_solver.h"

namespace waveport::solver {

MeshedGuide fine_mesh(const domain::Domain& domain, const scattering::Validity& coverage, double memory,
                      const Progress& progress) {
  return with_symmetry_or_none(domain, [&](const domain::Domain& taken) {
    const SolveContext context(taken, coverage, memory);
    ModelSolver solver(context, coverage.band, coverage, progress);
    // A solid shows only its surface, which refining hardly changes.
    if (domain.dimension == 2)
      static_cast<void>(solver.solve(coverage, static_cast<int>(limits::kEigenpairs.most), progress));
    return MeshedGuide{solver.parts(0).mesh, context.formulation->unfolding(0)};
  });
}

MeshedGuide plain_mesh(const domain::Domain& domain, const scattering::Validity& coverage) {
  return with_symmetry_or_none(domain, [&](const domain::Domain& taken) {
    const SolveContext context(taken, coverage, kInfinity);
    return MeshedGuide{context.formulation->cells(APriori(context, coverage.band).mesh_options(0, coverage.overrides)),
                       context.formulation->unfolding(0)};
  });
}

}  // namespace waveport::solver
