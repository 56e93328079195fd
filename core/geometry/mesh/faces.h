#pragma once

#include "core/geometry/mesh/opening.h"
#include "core/geometry/mesh/options.h"

// What becomes of some flat walls of a drawn guide once it is meshed. The facets follow their rims already.
namespace waveport::mesh {

/// Takes away the walls at the faces that are open to a whole space. It comes before the walls are slit.
void open_faces(Mesh& mesh, const domain::Domain& domain);

/// Marks the inner side of each face that a source moves. In a whole space it also draws each straight end out from the
/// inner side of its mouth, whose outer side stays a wall. Throws InvalidInput if such an end starts on no wall.
void attach_to_faces(Mesh& mesh, const domain::Domain& domain, const std::vector<Opening>& openings,
                     const Options& options);

}  // namespace waveport::mesh
