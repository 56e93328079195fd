#pragma once

#include "core/geometry/curves/frame.h"
#include "core/geometry/solid/occ_entities.h"

namespace waveport::mesh {

// A domain's shapes in Gmsh's OpenCASCADE model, in the unit frame. Each needs a GmshSession.

/// Volumes, or faces for a shape that is thin. They may overlap.
[[nodiscard]] Entities add_solid(const domain::Shape& shape, const geometry::Frame& frame);

/// `swell` enlarges each part of the section about its centroid, and shrinks each hole.
[[nodiscard]] Entities add_prism(const domain::Prism& prism, const geometry::Frame& frame, double swell = 1);

/// The union of a domain's body.
[[nodiscard]] Entities add_body(const domain::Domain& domain);

}  // namespace waveport::mesh
