#pragma once

#include <map>
#include <set>
#include <unordered_map>
#include <vector>

#include "core/geometry/solid/solid_layout.h"
#include "core/geometry/solid/surface_mesh.h"

namespace waveport::mesh {

template <typename Value>
using ByVertices = std::unordered_map<VertexSet, Value, VertexSetHash>;

[[nodiscard]] inline VertexSet edge_between(int a, int b) { return {std::min(a, b), std::max(a, b), kNone, kNone}; }

/// The surfaces that the curved faces of a layout lie on.
struct Carriers {
  /// For the layout in Gmsh's current model, which must outlive it. A drawn shape's exact surface is preferred.
  explicit Carriers(const SolidLayout& layout);

  std::vector<geometry::Surface> surfaces;
  std::map<int, int> of_face;
};

/// Quadratic cells with their materials, marks and carriers, and what they are to be bent to.
struct Tetrahedra {
  Mesh mesh;                ///< With straight patches.
  ByVertices<Vector> bows;  ///< For each edge that is not straight, the offset of its middle from its chord's.
  const std::vector<geometry::Surface>* surfaces = nullptr;  ///< By carrier.
  ByVertices<const SampledCurve*> curves;                    ///< Of the edges that lie on one.
  std::set<int> reentrant_faces;                             ///< Those that bulge into the guide.

  [[nodiscard]] Vector bow_of(const VertexSet& edge) const {
    const auto found = bows.find(edge);
    return found == bows.end() ? Vector::Zero() : found->second;
  }
};

/// Fills the surface mesh of the layout in Gmsh's current model. Throws SolveFailed if Gmsh
/// cannot. The result refers to `model` and `carriers`.
[[nodiscard]] Tetrahedra tetrahedralise(const GmshSession& session, const SolidLayout& layout,
                                        const SampledModel& model, const Carriers& carriers, const SolidSizes& sizes,
                                        const EdgeMiddles& middles);

}  // namespace waveport::mesh
