#pragma once

#include "core/scattering/model.h"
#include "core/solve/formulation.h"

namespace waveport::solve {

/// Adds to a finished model what its two discretisations have in common, and their difference cannot show: the rounded
/// nodes of a mesh file, curves that the cells could not follow, and the error of a section's computed modes. Each is
/// counted as the distance by which it would move a wall.
void count_shared_errors(const Formulation& formulation, const mesh::Mesh& mesh, scattering::Model& model);

}  // namespace waveport::solve
