#pragma once

#include <optional>
#include <vector>

#include "core/solver/reducers/pade_reducer.h"

namespace waveport::solver {

/// What a lossy window is solved for, besides its coverage.
struct Purpose {
  double tolerance;
  int most_eigenvalues;
  bool keep_fields = false;
};

/// The sectors with their operators' lossless twins.
[[nodiscard]] std::vector<Sector> twins_of(const std::vector<Sector>& sectors);

/// One discretisation of a lossy domain, projected for a window. Throws reduction::TooManyEigenvalues.
[[nodiscard]] Solution project_window(const SolveContext& context, const Discretisation& parts,
                                      const scattering::Validity& coverage, const Purpose& purpose,
                                      const Progress& progress);

}  // namespace waveport::solver
