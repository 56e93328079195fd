#pragma once

#include "core/solver/formulations/formulation.h"

#include "core/scattering/ends/free_space.h"

namespace waveport::solver {

/// What decides the harmonics that are kept on the cut of a space, in the unit frame.
struct SphereDemands {
  double band;
  double margin;     ///< From the core to the cut.
  double probe_gap;  ///< From the cut to the nearest probe.
  double digits;
  std::optional<double> incident_from;  ///< The distance of the nearest source outside; infinite for a plane wave.
  int turns;                            ///< The highest order round the polar axis that anything excites.
  std::optional<int> degrees;           ///< How many, if the user has fixed that.
};

/// The cut of a space.
struct Sphere {
  std::shared_ptr<const scattering::FreeSpace> termination;
  fem::Modes modes;                ///< Their thresholds are the eigenvalues of the sphere itself.
  std::vector<double> amplitudes;  ///< As in a Load.
};

/// A harmonic that is left out costs its amplitude on the cut, times what is left of that at the core or at a probe.
/// Every harmonic that travels at the cut is kept, since it would otherwise be trapped there, and ring. Throws
/// LimitExceeded if they are too many.
[[nodiscard]] Sphere sphere_for(const Formulation& formulation, int end, const SphereDemands& demands);

}  // namespace waveport::solver
