#pragma once

#include "core/geometry/mesh/gmsh_session.h"
#include "core/geometry/mesh/opening.h"
#include "core/geometry/solid/occ_entities.h"

namespace waveport::mesh {

/// An end of a solid out to `length` of the unit frame.
[[nodiscard]] domain::Prism end_prism(const domain::Domain& domain, int end, double length);

/// A space out to its cut, in Gmsh's model.
[[nodiscard]] Entities add_space(const Opening& opening, double radius, bool is_half);

/// Whether a face of Gmsh's model lies on the cut of a space.
[[nodiscard]] bool is_on_sphere(int face, const Opening& opening, double radius);

/// How far along an end the last shape or other end reaches within it, or against its wall. Throws InvalidInput if two
/// ends overlap for ever.
[[nodiscard]] double last_feature(const GmshSession& session, const domain::Domain& domain,
                                  const std::vector<Opening>& openings, int end);

}  // namespace waveport::mesh
