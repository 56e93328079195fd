#pragma once

#include "core/geometry/solid/tetrahedralise.h"

namespace waveport::mesh {

/// Calls `visit` with each marked facet's cell, side and boundary.
void for_each_marked(const Mesh& mesh, const std::function<void(const Cell&, int, const Boundary&)>& visit);

/// A cell with two faces on one smooth wall would be flat along their common edge once it is bent. Cutting the
/// opposite edge gives each face a cell of its own.
void part_folded_cells(Tetrahedra& tetrahedra);

/// The cells bent to their surfaces by polynomials of `order`. The edges and faces among `straight` stay as they are.
[[nodiscard]] Mesh bent(const Tetrahedra& tetrahedra, int order, const std::set<VertexSet>& straight);

/// The volume between the curved faces and their surfaces. Within one face, parts on either side cancel, as their
/// effects do.
[[nodiscard]] double misplaced_volume(const Mesh& mesh, const std::vector<geometry::Surface>& surfaces, int order);

}  // namespace waveport::mesh
