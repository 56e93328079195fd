#include "core/solve/meshes.h"

#include "core/common/limits.h"
#include "core/solve/ladder.h"
#include "core/solve/model_solver.h"

namespace waveport::solve {

MeshedGuide fine_mesh(const domain::Domain& domain, const scattering::Coverage& coverage, double memory,
                      const Progress& progress) {
  return with_symmetry_or_none(domain, [&](const domain::Domain& taken) {
    const Setting setting(taken, coverage, memory);
    ModelSolver solver(setting, coverage.band, coverage, progress);
    // A solid shows only its surface, which refining hardly changes.
    if (domain.dimension == 2)
      static_cast<void>(solver.solve(coverage, static_cast<int>(limits::kEigenpairs.most), progress));
    return MeshedGuide{solver.parts(0).mesh, setting.formulation->unfolding(0)};
  });
}

MeshedGuide plain_mesh(const domain::Domain& domain, const scattering::Coverage& coverage) {
  return with_symmetry_or_none(domain, [&](const domain::Domain& taken) {
    const Setting setting(taken, coverage, kInfinity);
    return MeshedGuide{setting.formulation->cells(Ladder(setting, coverage.band).mesh_options(0, coverage.overrides)),
                       setting.formulation->unfolding(0)};
  });
}

}  // namespace waveport::solve
