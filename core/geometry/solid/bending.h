#pragma once

#include <functional>
#include <set>
#include <vector>

#include "core/geometry/mesh/refine.h"
#include "core/geometry/solid/tetrahedralise.h"

namespace waveport::mesh {

/// Calls `visit` with each marked facet's cell, side and boundary.
void for_each_marked(const Mesh& mesh, const std::function<void(const Cell&, int, const Boundary&)>& visit);

/// What a vertex, an edge or a facet of the boundary must stay on.
struct Support {
  const SampledCurve* curve = nullptr;      ///< If there is one, the rest does not count.
  std::vector<geometry::Surface> surfaces;  ///< Any plane goes first.
  bool is_curved = false;

  [[nodiscard]] Vector project(const Vector& point) const;
};

[[nodiscard]] ByVertices<Support> supports_of(const Tetrahedra& tetrahedra);

/// Bows each edge of a curved wall, so that its middle lies on that wall.
void bow_to_walls(Tetrahedra& tetrahedra, const ByVertices<Support>& supports);

/// Cuts these edges, which lie on no curve, at their middles. The new edges within the guide are straight.
void halve_edges(Tetrahedra& tetrahedra, const std::vector<Edge>& edges);

/// The cells bent to their surfaces by polynomials, whose degree rises until the edges and facets stray by less than
/// `precision`. The edges and faces among `straight` stay straight.
[[nodiscard]] Mesh bent(const Tetrahedra& tetrahedra, double precision, const std::set<VertexSet>& straight);

/// The volume between each curved facet and its surface, with its place. Within one facet, parts on either side cancel,
/// as their effects do. That on the cut of an end is multiplied by its entry of `shares`.
[[nodiscard]] std::vector<std::pair<double, Flaw>> misplaced_volumes(const Mesh& mesh,
                                                                     const std::vector<geometry::Surface>& surfaces,
                                                                     const std::vector<double>& shares);

}  // namespace waveport::mesh
