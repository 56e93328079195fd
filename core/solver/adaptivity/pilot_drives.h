#pragma once

#include "core/solver/discretise.h"

namespace waveport::solver {

/// The solutions that the sources, the probes and the far field bring to a pilot, scaled as PilotFields are.
struct PilotDrives {
  using States = std::vector<scattering::Matching::State>;

  /// At a few points across a range of λ.
  PilotDrives(const SolveContext& context, const scattering::Response& response, const scattering::Interval& range);

  /// Those of moving walls and of plane waves, which by reciprocity also stand for the far field. The power of a point
  /// source depends on the imaginary part of its field, which is among them too.
  States smooth;
  States of_sources, of_probes;  ///< Of all the point sources at once, and of all the probes.
};

}  // namespace waveport::solver
