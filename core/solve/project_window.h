#pragma once

#include <optional>
#include <vector>

#include "core/solve/solve_window.h"

namespace waveport::solve {

/// What a lossy window is solved for, besides its coverage.
struct Purpose {
  double tolerance;
  int most_eigenvalues;
  bool keep_fields = false;
};

/// The sectors with their operators' lossless twins.
[[nodiscard]] std::vector<Sector> twins_of(const std::vector<Sector>& sectors);

/// One discretisation of a lossy domain, projected for a window. Throws spectral::Crowded.
[[nodiscard]] Solution project_window(const Setting& setting, const Discretisation& parts,
                                      const scattering::Coverage& coverage, const Purpose& purpose,
                                      const Progress& progress);

}  // namespace waveport::solve
