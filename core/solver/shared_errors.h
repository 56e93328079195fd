#pragma once

#include "core/scattering/model.h"
#include "core/solver/formulations/formulation.h"

namespace waveport::solver {

/// Adds to a finished model what its two discretisations have in common, and their difference cannot show: the rounded
/// nodes of a mesh file, curves that the cells could not follow, and the error of a section's computed modes. Each is
/// counted as the distance by which it would move a wall.
void count_shared_errors(const Formulation& formulation, const mesh::Mesh& mesh, scattering::Model& model);

}  // namespace waveport::solver
