#pragma once

#include "core/common/tuning.h"
#include "core/discretisation/grading/singularities.h"

namespace waveport::mesh {

/// Sets the exponents of a solid's mesh, and shapes the cells at its singular edges for their functions. Returns the
/// least exponent, or 1 if there is none.
double enrich(Mesh& mesh, const domain::Domain& domain, const Tuning::Cells& tuning);

}  // namespace waveport::mesh
