#pragma once

#include "core/scattering/r_matrix/r_matrix.h"

namespace waveport::solver {

/// Puts exactly on its threshold each pole that is converging to one and has no trace in any other.
///
/// S at a threshold is discontinuous in such a pole: an empty channel transmits fully there, but reflects fully if
/// its pole is off by 1e-12. `has_constant` says that one pole is known to be 0.
void pin_threshold_states(scattering::RMatrix& fine, scattering::RMatrix& coarse, double tolerance, bool has_constant);

}  // namespace waveport::solver
