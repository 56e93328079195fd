#pragma once

#include "core/common/tuning.h"
#include "core/discretisation/grading/singularities.h"

namespace waveport::mesh {

/// Gives the cells at the singular set the shapes that layers can be cut from. `layers` is how many each vertex needs.
void shape_corner_cells(Mesh& mesh, const std::vector<int>& layers, const SingularEdges& singular,
                        const Tuning::Cells& tuning);

}  // namespace waveport::mesh
