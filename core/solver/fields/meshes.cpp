#include "core/solver/fields/meshes.h"

#include "core/solver/adaptivity/a_priori.h"
#include "core/solver/model_solver.h"

namespace waveport::solver {

MeshedGuide fine_mesh(const domain::Domain& domain, const scattering::Validity& validity, double memory,
                      const Progress& progress) {
  return with_symmetry_or_none(domain, [&](const domain::Domain& taken) {
    const SolveContext context(taken, {validity}, memory);
    ModelSolver solver(context, progress);
    // A solid shows only its surface, which refining hardly changes.
    return MeshedGuide{domain.dimension == 2 ? solver.solve(validity, progress).pair.fine->mesh : solver.parts().mesh,
                       context.formulation->unfolding(0)};
  });
}

MeshedGuide plain_mesh(const domain::Domain& domain, const scattering::Validity& validity) {
  return with_symmetry_or_none(domain, [&](const domain::Domain& taken) {
    const SolveContext context(taken, {validity}, kInfinity);
    return MeshedGuide{context.formulation->cells(APriori(context).mesh_options(0, validity.overrides)),
                       context.formulation->unfolding(0)};
  });
}

}  // namespace waveport::solver
