#pragma once

#include "core/discretisation/grading/singularities.h"

namespace waveport::mesh {

// The rim of a wall of sheet metal is two singular edges, far nearer each other than a cell is wide. From further away
// than the wall is thick they look like one edge with another exponent, which their singular functions do not fit. A
// higher order then gains so little that two discretisations would understate their error.

/// For each vertex on a singular edge, its distance from the nearest other one that a cell's edge leads to. It is
/// infinite elsewhere.
[[nodiscard]] std::vector<double> rim_thicknesses(const Mesh& mesh, const SingularEdges& singular);

/// Cuts a layer of cells along those rims, a few thicknesses deep. They stay as long as they were.
void cut_along_rims(Mesh& mesh, const SingularEdges& singular, const std::vector<double>& thicknesses);

}  // namespace waveport::mesh
