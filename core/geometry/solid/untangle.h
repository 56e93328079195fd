#pragma once

#include <vector>

#include "core/geometry/solid/tetrahedralise.h"

namespace waveport::mesh {

/// Bows the edges on curved walls, and then mends the cells that this turns inside out or nearly so. It swaps cells,
/// bows their other edges, moves the vertices that are free, and cuts the cells that no such move can mend.
///
/// Each move lowers Winslow's functional Σ ∫ |∇λ|² over the barycentric coordinates λ of the cells around one node.
/// That is the trace of their stiffness matrices, which grows without bound as a Jacobian falls to 0.
void untangle(Tetrahedra& tetrahedra);

/// The cells of a mesh that are flat, or whose Jacobian falls below this share of its mean. Each must be the whole of
/// its patch.
[[nodiscard]] std::vector<Cell> tangled_cells(const Mesh& mesh, double least);

}  // namespace waveport::mesh
