#include "core/solve/meshes.h"

#include "core/common/limits.h"
#include "core/solve/ladder.h"
#include "core/solve/model_solver.h"

namespace waveport::solve {

mesh::Mesh fine_mesh(const domain::Domain& domain, const scattering::Coverage& coverage, double memory,
                     const Progress& progress) {
  const Setting setting(domain, coverage, memory);
  ModelSolver solver(setting, coverage.band, coverage, progress);
  static_cast<void>(solver.solve(coverage, static_cast<int>(limits::kEigenpairs.most), progress));
  return solver.parts(0).mesh;
}

mesh::Mesh plain_mesh(const domain::Domain& domain, const scattering::Coverage& coverage) {
  const Setting setting(domain, coverage, kInfinity);
  return setting.formulation->cells(Ladder(setting, coverage.band).mesh_options(0, coverage.overrides));
}

}  // namespace waveport::solve
