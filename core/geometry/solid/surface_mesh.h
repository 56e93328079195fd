#pragma once

#include <map>
#include <vector>

#include "core/geometry/solid/crossings.h"
#include "core/geometry/solid/stretched_face.h"

namespace waveport::mesh {

/// What is known of the triangles in Gmsh's model.
struct SurfaceMesh {
  EdgeMiddles middles;
  std::vector<int> failed_faces;  ///< Those that the triangles do not cover just once.
  std::vector<Flaw> crossings;    ///< Where triangles cross each other.
};

/// Meshes the curves and faces of Gmsh's model anew. There are three ways to mesh a face, and it is given the next way
/// for each of its `failures`.
[[nodiscard]] SurfaceMesh mesh_surfaces(const GmshSession& session, const SampledModel& model, const SolidSizes& sizes,
                                        const std::map<int, int>& failures);

/// The nodes of the elements of one type on an entity of Gmsh's model.
[[nodiscard]] std::vector<std::size_t> element_nodes(int type, int entity);

/// Every node of Gmsh's model, by its tag.
[[nodiscard]] std::map<std::size_t, Vector> node_places();

/// Where Gmsh last failed to fill a volume, or else the middle of its nodes.
[[nodiscard]] Vector place_of_last_error();

}  // namespace waveport::mesh
