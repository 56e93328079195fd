#pragma once

#include "core/geometry/mesh/wavelength.h"

namespace waveport::mesh {

/// Refines a mesh until its quadrature follows every coefficient and admittance that varies with place, and sets
/// `unresolved` to what it may still miss. The cells must follow the waves already, and they still do afterwards.
/// `narrowest` is the width of the narrowest end.
///
/// Sampling alone could miss a narrow feature, and both discretisations would then agree on a wrong answer. So each
/// formula is also bounded on each cell by interval arithmetic. Cells are cut along jumps, kinks and the planes of
/// ridges, and are bisected where that is not enough.
void resolve_coefficients(Mesh& mesh, const domain::Domain& domain, const Options& options,
                          const Wavelength& wavelength, double narrowest);

}  // namespace waveport::mesh
